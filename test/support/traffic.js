// Random input that looks enough like PJL to get deep into the module.

import { UEL } from "../../host/index.js";

const LINES = [
  ...[
    'JOB NAME="a" START=2',
    "JOB PASSWORD=7",
    'JOB DISPLAY="d"',
    "EOJ",
    'EOJ NAME="b"',
    "ENTER LANGUAGE=PCL",
    "ENTER LANGUAGE=PCLXL",
  ],
  ...[
    "SET COPIES=3",
    "SET PAPER=A4",
    'SET USERNAME="u"',
    "SET LPARM:PCL PTSIZE=9.3",
    "SET JOBID=ON",
    "DEFAULT COPIES=2",
    "RESET",
    "INITIALIZE",
  ],
  ...[
    "INQUIRE COPIES",
    "DINQUIRE PAPER",
    "INFO STATUS",
    "INFO CONFIG",
    "INFO VARIABLES",
    "INFO USTATUS",
    "INFO FILESYS",
    "ECHO words",
  ],
  ...[
    "USTATUS DEVICE=VERBOSE",
    "USTATUS JOB=ON",
    "USTATUS PAGE=ON",
    "USTATUS TIMED=5",
    "USTATUSOFF",
    'RDYMSG DISPLAY="r"',
    "COMMENT c",
  ],
  ...[
    'FSDOWNLOAD FORMAT:BINARY SIZE=9 NAME="0:\\f"',
    'FSQUERY NAME="0:\\f"',
    'FSMKDIR NAME="0:/d"',
    'FSDIRLIST NAME="0:" ENTRY=1 COUNT=9',
  ],
];
const SCRAPS = [
  UEL,
  UEL,
  UEL,
  "\x1b%-123",
  "\x1b",
  "\x1bE",
  "\0\0\0",
  "\r\n",
  "\n",
  "@PJL",
  "@PJ",
  "%!",
  "%PDF",
  ") HP-PCL XL",
  "text\f",
  '"',
  " ",
  "=",
  ":",
  "a".repeat(520),
];

export function randomTraffic(random, pieces = 40) {
  const pick = (list) => list[random(list.length)];
  const piece = () => {
    const line = `@PJL ${pick(LINES)}${pick(["\n", "\r\n"])}`;
    const at = random(line.length);
    const kind = random(10);
    if (kind < 6) return line;
    return kind === 6
      ? line.slice(0, at) + String.fromCharCode(random(256)) + line.slice(at + random(2))
      : pick(SCRAPS);
  };
  return Array.from({ length: pieces }, piece).join("");
}
