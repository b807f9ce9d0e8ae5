-- Makes the database and its two roles. Run it with psql 15 or later, with OWNER_PASSWORD and SERVICE_PASSWORD set.
\getenv owner_password OWNER_PASSWORD
\getenv service_password SERVICE_PASSWORD

create role tallystick_owner login password :'owner_password';
create role tallystick login password :'service_password';
create database tallystick owner tallystick_owner encoding 'UTF8' template template0;
