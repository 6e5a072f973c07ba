/** Address families and socket types under the names that AppArmor and a vKI give them. */

/** The index is the family's number. */
export const FAMILY_NAMES: readonly string[] = `
  unspec unix inet ax25 ipx appletalk netrom bridge atmpvc x25 inet6 rose decnet netbeui security
  key netlink packet ash econet atmsvc rds sna irda pppox wanpipe llc ib mpls can tipc bluetooth
  iucv rxrpc isdn phonet ieee802154 caif alg nfc vsock kcm qipcrtr smc xdp mctp`
  .trim()
  .split(/\s+/);

export const SOCKET_TYPES: ReadonlyMap<string, number> = new Map(
  Object.entries({ stream: 1, dgram: 2, raw: 3, rdm: 4, seqpacket: 5, packet: 10 }),
);

/** Reads `inet6`, `AF_INET6` or `PF_INET6`. */
export function parseFamily(text: string): number | undefined {
  const name = text.toLowerCase().replace(/^[ap]f_/, '');
  const family = FAMILY_NAMES.indexOf(name === 'local' ? 'unix' : name);
  return family < 0 ? undefined : family;
}

export function familyName(family: number): string {
  return FAMILY_NAMES[family] ?? String(family);
}

export function socketTypeName(type: number): string {
  return [...SOCKET_TYPES].find(([, number]) => number === type)?.[0] ?? String(type);
}
