import logo from '../logo.svg';

export function Brand() {
  return (
    <p class="brand">
      <img src={logo} alt="" width={26} height={26} />
      Tallystick
    </p>
  );
}
