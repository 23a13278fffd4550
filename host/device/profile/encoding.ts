// The pieces that a compiled profile is made of.

/** The last section of the table. A text that it holds already is not added again. */
export class TextSection {
  content = "";

  add(text: string): number {
    if (!this.content.includes(text)) this.content += text;
    return (text.length << 16) | this.content.indexOf(text);
  }

  addList(words: string[]): number {
    return this.add(words.join("|"));
  }
}

export function integers(values: number[], size: 2 | 4 = 4): Buffer {
  const bytes = Buffer.alloc(values.length * size);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value >>> 0, index * size, size);
  return bytes;
}
