import { existsSync, readFileSync } from 'node:fs';
import PdfDocument from 'pdfkit';
import { messageOf, VaktError } from '../../../runtime/index.js';

/** All lengths are points. The page is A4, lying down. */
const PAGE = { width: 842, height: 595 };
const MARGIN = 36;
const FONT_SIZE = 7.5;
const LINE_HEIGHT = 10;
const PADDING = 3;
const GUTTER = 8;

/** The colours of text. */
export const INK = '#1a202b';
export const MUTED = '#5d6879';

const SYSTEM_FONTS = [
  '/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf',
  '/usr/share/fonts/dejavu-sans-mono-fonts/DejaVuSansMono.ttf',
  '/usr/share/fonts/dejavu/DejaVuSansMono.ttf',
  '/usr/share/fonts/TTF/DejaVuSansMono.ttf',
];

/** A column of a table. The widths of a table add up to 770. */
export interface Column {
  readonly title: string;
  readonly width: number;
  readonly isNumeric?: boolean;
}

/** A paragraph of a cell. */
export interface Paragraph {
  readonly text: string;
  readonly colour?: string;
}

/** The part of pdfkit's current font that its API does not give. */
interface WithFont {
  readonly _font: { readonly font: { hasGlyphForCodePoint?(code: number): boolean } };
}

/** Pages of tables, written from the top down. A row may run over several pages. */
export class Sheet {
  readonly #document: PDFKit.PDFDocument;
  readonly #title: string;
  /** What each character is shown as, and its width. */
  readonly #glyphs = new Map<string, { text: string; width: number }>();
  #columns: readonly Column[] = [];
  #pages = 0;
  #y = 0;

  constructor(title: string, fontFile = SYSTEM_FONTS.find(existsSync)) {
    this.#title = title;
    this.#document = new PdfDocument({ autoFirstPage: false, info: { Title: title } });
    try {
      this.#document.font(fontFile ? readFileSync(fontFile) : 'Courier').fontSize(FONT_SIZE);
    } catch (cause) {
      const text = `${fontFile} cannot be used as a font: ${messageOf(cause)}`;
      throw new VaktError('bad_font', text, { cause });
    }
    this.#addPage();
  }

  /** The bytes that have been finished since the last call, if any. */
  finished(): Buffer | null {
    return this.#document.read() as Buffer | null;
  }

  /** Ends the document, and gives the rest of its bytes. */
  end(): AsyncIterable<Buffer> {
    this.#document.end();
    return this.#document as AsyncIterable<Buffer>;
  }

  /** Text across the page, `scale` times the usual size. It ends any table. */
  paragraph({ text, colour }: Paragraph, scale = 1.2): void {
    this.#columns = [];
    for (const line of this.#wrap(text, (PAGE.width - 2 * MARGIN) / scale)) {
      this.#need(LINE_HEIGHT * scale);
      this.#document.fontSize(FONT_SIZE * scale);
      this.#put({ text: line, colour }, MARGIN, this.#y);
      this.#document.fontSize(FONT_SIZE);
      this.#y += LINE_HEIGHT * scale + PADDING;
    }
  }

  /** Starts a table, whose titles are repeated on each page. */
  table(heading: string, columns: readonly Column[]): void {
    this.#columns = [];
    this.#y += LINE_HEIGHT;
    this.#need(8 * LINE_HEIGHT);
    this.paragraph({ text: heading }, 1.5);
    this.#columns = columns;
    this.#titles();
  }

  row(cells: readonly (readonly Paragraph[])[]): void {
    const wrapped = this.#columns.map(({ width }, at) =>
      (cells[at] ?? []).flatMap(({ text, colour }) =>
        this.#wrap(text, width - GUTTER).map((line) => ({ text: line, colour })),
      ),
    );
    const height = Math.max(...wrapped.map((lines) => lines.length));
    this.#need(Math.min(height, 8) * LINE_HEIGHT + PADDING);
    this.#y += PADDING;
    for (let line = 0; line < height; line++) {
      this.#need(LINE_HEIGHT);
      this.#line(wrapped.map((lines) => lines[line]));
    }
    this.#y += PADDING / 2;
    this.#document.rect(MARGIN, this.#y, PAGE.width - 2 * MARGIN, 0.4).fill('#dfe3ea');
  }

  #titles(): void {
    const height = LINE_HEIGHT + 2 * PADDING;
    this.#document.rect(MARGIN, this.#y, PAGE.width - 2 * MARGIN, height).fill('#eceff4');
    this.#y += PADDING;
    this.#line(this.#columns.map(({ title }) => ({ text: title, colour: MUTED })));
    this.#y += PADDING;
  }

  #line(cells: readonly (Paragraph | undefined)[]): void {
    let left = MARGIN + GUTTER / 2;
    for (const [at, { width, isNumeric }] of this.#columns.entries()) {
      const cell = cells[at];
      if (cell?.text) {
        const indent = isNumeric ? width - GUTTER - this.#document.widthOfString(cell.text) : 0;
        this.#put(cell, left + indent, this.#y);
      }
      left += width;
    }
    this.#y += LINE_HEIGHT;
  }

  #put({ text, colour = INK }: Paragraph, x: number, y: number): void {
    this.#document.fillColor(colour).text(text, x, y, { lineBreak: false });
  }

  #need(height: number): void {
    if (this.#y + height <= PAGE.height - MARGIN) return;
    this.#addPage();
    if (this.#columns.length > 0) this.#titles();
  }

  #addPage(): void {
    this.#document.addPage({ size: [PAGE.width, PAGE.height], margin: 0 });
    const footer = `${this.#wrap(this.#title, PAGE.width / 2)[0]} · page ${++this.#pages}`;
    this.#put({ text: footer, colour: MUTED }, MARGIN, PAGE.height - MARGIN + LINE_HEIGHT);
    this.#y = MARGIN;
  }

  /** Breaks after a space where it can, and else within a word. */
  #wrap(text: string, width: number): string[] {
    const lines: string[] = [];
    let line = '';
    let used = 0;
    let lastSpace = { length: 0, used: 0 };
    for (const character of text) {
      const glyph = this.#glyph(character);
      while (used + glyph.width > width && line !== '') {
        const cut = lastSpace.length > 0 ? lastSpace : { length: line.length, used };
        lines.push(line.slice(0, cut.length));
        line = line.slice(cut.length);
        used -= cut.used;
        lastSpace = { length: 0, used: 0 };
      }
      line += glyph.text;
      used += glyph.width;
      if (character === ' ' && used > width / 3) lastSpace = { length: line.length, used };
    }
    return [...lines, line];
  }

  /** A character that the font lacks is shown by its number, so that nothing is lost. */
  #glyph(character: string): { text: string; width: number } {
    const known = this.#glyphs.get(character);
    if (known) return known;
    const code = character.codePointAt(0) ?? 0;
    const { font } = (this.#document as unknown as WithFont)._font;
    const isDrawn = font.hasGlyphForCodePoint?.(code) ?? code <= 0xff;
    const text = isDrawn ? character : `\\u{${code.toString(16)}}`;
    const glyph = { text, width: this.#document.widthOfString(text) };
    this.#glyphs.set(character, glyph);
    return glyph;
  }
}
