# The passwords below are for trying it out. For anything more, set the three variables in a .env file, using
# letters and digits only, since they go into URLs.
services:
  tallystick:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    ports:
      - 127.0.0.1:8080:8080
    environment:
      DATABASE_URL: postgres://tallystick:${SERVICE_PASSWORD:-tallystick}@postgres/tallystick
      TALLYSTICK_MIGRATION_DATABASE_URL: postgres://tallystick_owner:${OWNER_PASSWORD:-owner}@postgres/tallystick
    volumes:
      - keys:/var/lib/tallystick
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-postgres}
      OWNER_PASSWORD: ${OWNER_PASSWORD:-owner}
      SERVICE_PASSWORD: ${SERVICE_PASSWORD:-tallystick}
    volumes:
      - database:/var/lib/postgresql/data
      - ./scripts/create-database.sql:/docker-entrypoint-initdb.d/tallystick.sql:ro
    healthcheck:
      # Over TCP, which opens only once the first start has made the roles.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tallystick, --dbname=tallystick]
      interval: 2s
      retries: 30

volumes:
  keys:
  database:
