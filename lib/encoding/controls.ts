// Tells data from text by its control characters.

/** Text may hold those from BEL to CR, and from SUB on. */
function isRareControl(byte: number): boolean {
  return (byte > 0 && byte < 0x07) || (byte > 0x0d && byte < 0x1a);
}

/** Of the bytes other than NUL, over one in fifty is a control that no text has. Random bytes have one in fourteen. */
export function hasManyControls(bytes: Uint8Array): boolean {
  let [controls, others] = [0, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (isRareControl(byte)) controls++;
    else if (byte > 0) others++;
  }
  return controls * 50 > controls + others;
}
