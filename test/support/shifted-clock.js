// Loaded before the service with --import. Each SIGUSR2 puts its clock back by an hour.
const RealDate = Date;
let shift = 0;

globalThis.Date = new Proxy(RealDate, {
  construct: (target, args, subclass) =>
    Reflect.construct(target, args.length > 0 ? args : [RealDate.now() + shift], subclass),
  get: (target, name) => (name === 'now' ? () => RealDate.now() + shift : target[name]),
});

process.on('SIGUSR2', () => {
  shift -= 3_600_000;
  console.error('clock put back');
});
