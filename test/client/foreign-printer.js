// A printer on 127.0.0.1 with other makers' habits, modelled on public reports. It shares no code with the module, goes
// by the manual where no habit says otherwise, and reports no faults. None is a real printer.

import { once } from "node:events";
import { createServer } from "node:net";

const UEL = "\x1b%-12345X";
const CHOICES = { COPIES: ["1", "999"], PAPER: ["LETTER", "A4"], ORIENTATION: ["PORTRAIT", "LANDSCAPE"] };
const FILE_COMMANDS = ["FSAPPEND", "FSDELETE", "FSDIRLIST", "FSDOWNLOAD", "FSMKDIR", "FSQUERY", "FSUPLOAD"];
const crlf = (lines) => `${lines.join("\r\n")}\r\n`;
const folderOf = (path) => path.replace(/\\[^\\]*$|^0:$/, "");
const lateFor = (header, ms) => (first) => (header.test(first) ? ms : 0);

export const NOTE = "first\fsecond\r\n@PJL third\r\n";
export const BIG = "a".repeat(32768) + "b".repeat(100);

export const HABITS = {
  byTheManual: {},
  noJob: { lacks: ["JOB", "EOJ", "RDYMSG", "OPMSG", "STMSG"] },
  noStatus: { lacks: ["USTATUS", "USTATUSOFF"] },
  noInfo: { lacks: ["INFO"] },
  noEcho: { lacks: ["ECHO"] },
  noInquire: { lacks: ["INQUIRE", "DINQUIRE"] },
  noFiles: { lacks: FILE_COMMANDS },
  noFsQuery: { lacks: ["FSQUERY"] },
  noDownload: { lacks: ["FSDOWNLOAD"] },
  noAppend: { lacks: ["FSAPPEND"] },
  refusesWithHeader: { lacks: ["RDYMSG", ...FILE_COMMANDS], refusal: (line) => `${line}\r\n?\r\n` },
  refusesBarely: { lacks: ["RDYMSG", "USTATUS", ...FILE_COMMANDS], refusal: () => "?\r\n" },
  holdsUntilNext: { holdsUntil: "command" },
  holdsUntilUel: { holdsUntil: "UEL" },
  outOfOrder: { delay: lateFor(/^@PJL (INFO|D?INQUIRE|FS)/, 30) },
  veryLate: { delay: lateFor(/^@PJL (INFO|INQUIRE)/, 450) },
  lateStatus: { delay: lateFor(/^@PJL USTATUS/, 100) },
  uelBeforeReply: { frame: (lines) => `${UEL}${crlf(lines)}\f` },
  padded: { frame: (lines) => `\x04\0\0\0${lines.join("\r\r\n")}\r\r\n\f\x04` },
  robustXon: { leftovers: "\x11", frame: (lines) => `\x11${crlf(lines)}\f` },
  lfOnly: { frame: (lines) => `${lines.join("\n")}\n\f` },
  noFormFeed: { frame: crlf },
  echoEndsWithEscape: { frame: (lines) => (lines[0].includes("ECHO") ? `${lines[0]}\x1b` : crlf(lines)) },
  bareEcho: { echoesBarely: true },
  bareQuestionMark: { unknown: "?" },
  halfReply: {
    leftovers: '@PJL INQUIRE COPIES\r\n99\r\n\f@PJL USTATUS JOB\r\nEND\r\nPAGES=9\r\n\f@PJL INFO ID\r\n"sta',
  },
  halfUpload: { leftovers: '@PJL FSUPLOAD FORMAT:BINARY NAME = "0:\\note" OFFSET=0 SIZE=5000\r\nabc' },
  endHasJobName: { endName: "job" },
  endHasNoName: { endName: "none" },
  closesAfterJob: { lacks: ["USTATUS"], closesAfterJob: true },
  closesAfterAnswer: { closesAfterAnswer: true },
  slowToWake: { wakeMs: 700 },
  ignoresOffset: { offsetIsIgnored: "openly" },
  hidesIgnoredOffset: { offsetIsIgnored: "secretly" },
  shortListings: { mostEntries: 3 },
};

/** Habits that do not suit a test of everything. */
const SPECIAL = {
  noPjl: { printsEverything: true },
  writeOnly: { isSilent: true },
  asleep: { sleepsUntilJob: true },
  neverEnds: { omitsEnd: true },
};

class Visit {
  #input = "";
  #mode = "pjl";
  #data = "";
  #download;
  #held = [];
  #current;
  #reports = {};
  #pages = 0;
  #hasAnswered = false;
  #jobs = [];

  constructor(socket, printer) {
    Object.assign(this, { socket, printer, habits: printer.habits });
    this.#reset();
    this.#put(this.habits.leftovers ?? "");
    socket.setNoDelay(true).on("error", () => undefined);
    socket.on("end", () => this.#endData());
    socket.on("data", (bytes) => {
      printer.wire += bytes.toString("latin1");
      // What comes after it has hung up is lost.
      if (!socket.writableEnded) this.#input += bytes.toString("latin1");
      while (!socket.writableEnded && this.#step());
      printer.openJobs = this.#jobs.length;
    });
  }

  #put(text) {
    if (this.socket.writable && !this.habits.isSilent) this.socket.write(text, "latin1");
  }

  #release() {
    for (const text of this.#held.splice(0)) this.#put(text);
  }

  #reply(...lines) {
    this.#emit((this.habits.frame ?? ((all) => `${crlf(all)}\f`))(lines));
  }

  #emit(text) {
    const delay = Math.max(this.habits.delay?.(text.slice(text.indexOf("@"))) ?? 0, this.printer.awakeAt - Date.now());
    this.#hasAnswered = true;
    if (this.habits.holdsUntil) this.#held.push(text);
    else if (delay > 0) setTimeout(() => this.#put(text), delay).unref();
    else this.#put(text);
  }

  #reset() {
    this.#current = { ...this.printer.defaults };
  }

  #endData() {
    if (this.#data === "") return;
    this.printer.paper.push(this.#data);
    this.printer.copies.push(this.#current.COPIES);
    for (const _page of this.#data.match(/\f/g) ?? [""]) {
      this.#pages++;
      if (this.#reports.PAGE === "ON") this.#reply("@PJL USTATUS PAGE", String(this.#pages));
    }
    this.#data = "";
  }

  #takeUel() {
    this.#endData();
    if (this.#download) {
      const { path, before, size } = this.#download;
      if (this.printer.files.get(folderOf(path)) === null)
        this.printer.files.set(path, before + this.#download.data.slice(0, size));
    }
    [this.#mode, this.#download, this.#input] = ["pjl", undefined, this.#input.slice(UEL.length)];
    if (this.#jobs.length === 0) this.#reset();
    if (this.habits.holdsUntil === "UEL") this.#release();
    if (this.habits.closesAfterAnswer && this.#hasAnswered) this.socket.end();
  }

  /** Returns whether it got further. */
  #step() {
    const input = this.#input;
    const uel = this.habits.printsEverything ? -1 : input.indexOf(UEL);
    if (uel === 0) {
      this.#takeUel();
      return true;
    }
    if (UEL.startsWith(input) || (this.#mode === "pjl" && "@PJL".startsWith(input))) return false;
    if (this.#mode === "pjl" && input.startsWith("@PJL") && !this.habits.printsEverything) {
      const lineEnd = input.indexOf("\n");
      const isWhole = lineEnd >= 0 && (uel < 0 || lineEnd < uel);
      if (!isWhole && uel < 0) return false;
      this.#input = input.slice(isWhole ? lineEnd + 1 : uel);
      if (isWhole) this.#execute(input.slice(0, lineEnd).trim());
      return true;
    }
    const lastEscape = input.lastIndexOf("\x1b");
    const end = uel > 0 ? uel : lastEscape > 0 && UEL.startsWith(input.slice(lastEscape)) ? lastEscape : input.length;
    if (this.#download) this.#download.data += input.slice(0, end);
    else this.#data += input.slice(0, end);
    [this.#mode, this.#input] = ["data", input.slice(end)];
    return true;
  }

  #status() {
    const { habits, printer } = this;
    if (habits.sleepsUntilJob && printer.jobCount === 0) return ["CODE=40000", 'DISPLAY="Sleep"', "ONLINE=TRUE"];
    return ["CODE=10001", `DISPLAY="${printer.readyText || "Ready"}"`, "ONLINE=TRUE"];
  }

  #info(category) {
    const variable = ([name, options]) => [
      `${name}=${this.#current[name]} [2 ${name === "COPIES" ? "RANGE" : "ENUMERATED"}]`,
      ...options.map((option) => `\t${option}`),
    ];
    const volumes = [
      "\tVOLUME\tTOTAL SIZE\tFREE SPACE\tLOCATION\tLABEL\tSTATUS",
      "\t0:\t900000\t800000\t\t\tREAD-WRITE",
    ];
    const bodies = {
      ID: ['"ACME LASER 40"'],
      STATUS: this.#status(),
      PAGECOUNT: ["4711"],
      MEMORY: ["TOTAL=1000", "LARGEST=900"],
      CONFIG: ["LANGUAGES [1 ENUMERATED]", "\tPCL"],
      VARIABLES: Object.entries(CHOICES).flatMap(variable),
      FILESYS: this.habits.lacks.includes("FSUPLOAD") ? undefined : volumes,
    };
    const tag = category === "FILESYS" && bodies.FILESYS ? " [2 TABLE]" : "";
    this.#reply(`@PJL INFO ${category}${tag}`, ...(bodies[category] ?? [this.habits.unknown]));
  }

  #fileCommand(command, name, number) {
    const { habits, printer } = this;
    const path = name.replace(/\\+/g, "\\").replace(/\\$/, "");
    const inside = [...printer.files].filter(([other]) => folderOf(other) === path);
    const file = printer.files.get(path);
    const kind = (content) => (content === null ? "TYPE=DIR" : `TYPE=FILE SIZE=${content.length}`);
    const header = `@PJL ${command} NAME${command === "FSQUERY" ? "=" : " = "}"${name}"`;
    if (command === "FSMKDIR") printer.files.get(folderOf(path)) === null && printer.files.set(path, file ?? null);
    else if (command === "FSDELETE") inside.length === 0 && printer.files.delete(path);
    else if (command === "FSDOWNLOAD" || command === "FSAPPEND") {
      this.#download = { path, size: number("SIZE"), data: "", before: (command === "FSAPPEND" && file) || "" };
      this.#mode = "data";
    } else if (file === undefined) this.#reply(header, "FILEERROR=3");
    else if (command === "FSQUERY") this.#reply(`${header} ${kind(file)}`);
    else if (command === "FSDIRLIST") {
      const entries = inside.map(([other, content]) => `${other.slice(path.length + 1)} ${kind(content)}`);
      const part = [". TYPE=DIR", ".. TYPE=DIR", ...entries].slice(number("ENTRY") - 1);
      this.#reply(`${header} ENTRY=${number("ENTRY")}`, ...part.slice(0, habits.mostEntries ?? number("COUNT")));
    } else {
      const start = habits.offsetIsIgnored ? 0 : number("OFFSET");
      const part = (file ?? "").slice(start, start + number("SIZE"));
      const offset = habits.offsetIsIgnored === "openly" ? 0 : number("OFFSET");
      this.#emit(`@PJL FSUPLOAD FORMAT:BINARY NAME = "${name}" OFFSET=${offset} SIZE=${part.length}\r\n${part}\f`);
    }
  }

  #jobCommand(command, name) {
    const report = (state, title, ...rest) =>
      this.#reports.JOB === "ON" &&
      this.#reply("@PJL USTATUS JOB", state, ...(title ? [`NAME="${title}"`] : []), ...rest);
    if (command === "JOB") {
      this.#jobs.push(name);
      this.printer.jobCount++;
      this.#pages = 0;
      report("START", name);
    } else if (this.#jobs.length > 0) {
      const names = { job: this.#jobs.pop(), eoj: name };
      if (!this.habits.omitsEnd) report("END", names[this.habits.endName ?? "eoj"], `PAGES=${this.#pages}`);
      if (this.habits.closesAfterJob && this.#jobs.length === 0) this.socket.end();
    }
    this.#reset();
  }

  #execute(line) {
    const { habits, printer } = this;
    const [, word, rest] = /^@PJL\s*(\S*)\s*(.*)$/s.exec(line);
    const command = word.toUpperCase();
    const [variable, value] = rest.toUpperCase().split(/\s*=\s*/);
    const text = /(?:NAME|DISPLAY)\s*=\s*"([^"]*)"/i.exec(rest)?.[1];
    const number = (option) => Number(new RegExp(`${option}\\s*=\\s*(\\d+)`, "i").exec(rest)?.[1] ?? 0);
    const assign = (values) =>
      variable in values && /^\w+$/.test(value ?? "") && Object.assign(values, { [variable]: value });
    const inquire = (values) => this.#reply(`@PJL ${command} ${variable}`, values[variable] ?? habits.unknown);
    const commands = {
      ...Object.fromEntries(FILE_COMMANDS.map((name) => [name, () => this.#fileCommand(name, text ?? "", number)])),
      ...Object.fromEntries(["", "COMMENT", "OPMSG", "STMSG"].map((name) => [name, () => undefined])),
      ENTER: () => (this.#mode = "data"),
      ECHO: () => this.#reply(habits.echoesBarely ? rest : `@PJL ECHO ${rest.slice(0, 80)}`.trim()),
      INFO: () => this.#info(variable),
      INQUIRE: () => inquire(this.#current),
      DINQUIRE: () => inquire(printer.defaults),
      SET: () => assign(this.#current),
      DEFAULT: () => assign(printer.defaults),
      RESET: () => this.#reset(),
      RDYMSG: () => (printer.readyText = text ?? printer.readyText),
      USTATUS: () => (this.#reports[variable] = value),
      USTATUSOFF: () => (this.#reports = {}),
      JOB: () => this.#jobCommand("JOB", text),
      EOJ: () => this.#jobCommand("EOJ", text),
    };
    if (habits.holdsUntil === "command") this.#release();
    if (!commands[command] || habits.lacks.includes(command)) this.#put(habits.refusal?.(line) ?? "");
    else if (command === "ECHO" || rest.split('"').length % 2 === 1) commands[command]();
  }
}

/** `names` is habits joined by `+`. `paper` has each run of print data, and `copies` what COPIES was for it. */
export async function foreignPrinter(names, onTestFinished) {
  const chosen = names.split("+").map((name) => HABITS[name] ?? SPECIAL[name]);
  const habits = Object.assign({ unknown: '"?"' }, ...chosen, { lacks: chosen.flatMap(({ lacks = [] }) => lacks) });
  const printer = {
    ...{ habits, wire: "", paper: [], copies: [], jobCount: 0, openJobs: 0, readyText: "" },
    defaults: { COPIES: "1", PAPER: "A4", ORIENTATION: "PORTRAIT" },
    files: new Map(Object.entries({ "0:": null, "0:\\note": NOTE, "0:\\big": BIG })),
    has: (...commands) => !commands.some((command) => habits.lacks.includes(command)),
  };
  const sockets = [];
  const server = createServer((socket) => {
    printer.awakeAt ??= Date.now() + (habits.wakeMs ?? 0);
    sockets.push(socket);
    new Visit(socket, printer);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return Object.assign(printer, { url: `tcp://127.0.0.1:${server.address().port}` });
}
