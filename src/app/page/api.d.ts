// Generated from src/app/protocol. Do not edit.

export type Assignment = { cards: Array<CardContours>, isOrderSafe: boolean,
/**
 * The job as a file, which the page can save even once the server has stopped.
 */
jobText: string, };

export type Basis = { file: OpenFile, moreFiles: Array<OpenFile>, job: Document, };

export type Burn = { operation: number,
/**
 * The picture, as a `data:` address. Its first row is burnt first.
 */
picture: string,
/**
 * The transform from the unit square that the picture fills to the program's coordinates.
 */
map: [number, number, number, number, number, number],
/**
 * The indexes of the first of its moves, and of the one after its last.
 */
moves: [number, number], };

export type Bytes = {
/**
 * In Base64.
 */
bytes: string,
/**
 * The files of any further sheets.
 */
more: Array<string>, };

export type Call = { "call": "start", } | { "call": "library", } | { "call": "sample", name: string, } | { "call": "starter", file: number, job: Document, } | { "call": "fields", job: Document, } | { "call": "lengths", texts: Array<[string, string]>, } | { "call": "outline", file: number, more: Array<number>, job: Document, } | { "call": "pick", file: number, more: Array<number>, job: Document, at: [number, number], } | { "call": "own-card", file: number, more: Array<number>, job: Document, places: Array<[number, number]>, } | { "call": "as-kind", job: Document, card: { [key in string]: Value }, kind: string, } | { "call": "move-to", job: Document, machine: string, } | { "call": "cut", file: number, more: Array<number>, job: Document, tab: number, sheet: number, } | { "call": "sheet", file: number, tab: number, sheet: number, } | { "call": "layout", file: number, more: Array<number>, job: Document, tab: number, } | { "call": "check", file: number, job: Document, tab: number, } | { "call": "shrink", file: number, job: Document, options: { [key in string]: Value }, anyController: boolean, tab: number, } | { "call": "cancel", tab: number, } | { "call": "progress", tab: number, } | { "call": "stock", tab: number, } | { "call": "job-file", job: Document, files: Array<number>, } | { "call": "dxf", file: number, more: Array<number>, job: Document, } | { "call": "by-tool", file: number, more: Array<number>, job: Document, } | { "call": "add-tool", tool: { [key in string]: Value }, } | { "call": "forget-tool", name: string, } | { "call": "add-machine", name: string, like: string, bed: [Value, Value], grbl: string, } | { "call": "machine-file", name: string, } | { "call": "tools-file", } | { "call": "materials-file", } | { "call": "forget-machine", name: string, } | { "call": "prefer", machine: string, inches: boolean, material: string | null, } | { "call": "save-machine", machine: MachineForm, } | { "call": "save-tool", original: string | null, tool: { [key in string]: Value }, } | { "call": "save-material", original: string | null, material: NamedMaterial, } | { "call": "forget-material", name: string, } | { "call": "begin", file: OpenFile, more: Array<OpenFile>, settings: Work, job: Document | null, } | { "call": "revise", before: Work, after: Work, separate: Array<[number, number]>, isMaterialEdited: boolean, } | { "call": "assignment", work: Work, } | { "call": "stamp", job: Document, } | { "call": "keep", id: string | null, known: Array<string>, revision: string, history: History, } | { "call": "resume", id: string, } | { "call": "recent", } | { "call": "test-card", machine: string, card: { [key in string]: Value }, } | { "call": "forget-work", id: string, };

export type Card = {
/**
 * A number that stays with the operation as it moves, and gives it its colour.
 */
id: number,
/**
 * The kind of operation that the user wants, which the machine may lack.
 */
intent: string | null,
/**
 * The reason why a first job has this operation, as the parts of a message.
 */
reason: Message | null,
/**
 * The reason why the page, and not the user, has disabled the operation.
 */
pause: Pause | null,
/**
 * The operation's settings for other machines, materials and kinds.
 */
otherSettings: { [key in string]: { [key in string]: Value } },
/**
 * The tabs and start points of contours that no operation cuts at present.
 */
spareMarks: { [key in string]: Value },
/**
 * Whether the operation's tabs were given only by their positions, with no number.
 */
hasUncountedTabs: boolean, };

export type CardContours = { id: number,
/**
 * Indexes into the outline's `items`.
 */
items: Array<number>, };

export type CardProgram = { text: string, powers: Array<number>, feeds: Array<number>, passes: number, warnings: Array<Message>, };

export type Choice = { name: string, label: string, help: Message, };

export type Colouring = "moves" | "order" | "depth" | "deviation" | "engagement" | "speed";

export type Controller = { name: string, description: string, };

export type Cut = {
/**
 * The sheets of the job's layout, if it has one.
 */
sheets: Array<CutSheet>, tools: number,
/**
 * The indexes of the operations whose paths could not be taken from the tab's earlier runs.
 */
replanned: Array<number>,
/**
 * The stamp of the machine and tools that were used.
 */
stamp: string, data: PreviewData,
/**
 * The offset from the handles of `data` to the program's coordinates. Unless the job is turned, mirrored or laid
 * out, the handles are in the coordinates of its positions.
 */
shift: [number, number],
/**
 * The part of that offset that comes from `shift-to-origin`.
 */
offset: [number, number],
/**
 * The index in the job of each operation of `data`.
 */
numbers: Array<number>,
/**
 * The index of the sheet.
 */
sheet: number, };

export type CutSheet = { report: SheetReport, warnings: number,
/**
 * The sheet's program.
 */
text: string, };

export type Deviation = {
/**
 * The distance, in millimetres.
 */
largest: number,
/**
 * The X and Y at which it occurs.
 */
at: [number, number],
/**
 * The largest distance allowed.
 */
tolerance: number, };

export type Document = Record<string, any> & { machine?: string, operation: Array<Record<string, any>> };

export type Done = Record<symbol, never>;

export type DrawingExtent = { bounds: [number, number, number, number],
/**
 * The transform from the drawing's own coordinates, in which its window is given.
 */
fromFile: [number, number, number, number, number, number], };

export type FieldKind = "switch" | "choice" | "length" | "feed" | "number" | "place" | "places" | "size" | "rectangle" | "rectangles" | "text" | "texts";

export type Fields = { job: { [key in string]: Array<Value> }, cards: Array<{ [key in string]: Array<Value> }>,
/**
 * The defaults that come from the machine's profile.
 */
defaults: { [key in string]: number },
/**
 * For each operation, the values that its named tool gives it.
 */
toolValues: Array<{ [key in string]: Value }>, kind: MachineKind, bed: [number, number, number, number] | null,
/**
 * The job's sheet and its keep-outs, as the least X and Y and then the greatest.
 */
sheet: [number, number, number, number] | null, keepOuts: Array<[number, number, number, number]>, };

export type FileKind = "drawing" | "program" | "job" | "machine" | "tools" | "materials" | "font";

export type Fix = {
/**
 * The name of the setting's flag, without its dashes. For a job's settings, this is also a key in job files.
 */
key: string,
/**
 * The value to give the setting, or `None` if the user must choose one.
 */
value: FixValue | null, };

export type FixValue = boolean | number | string | [number, number];

export type Group = { layer: string, colour: string, spot: string | null, lineType: string | null, };

export type Handle = { key: string,
/**
 * The operation's number in the job.
 */
operation: number, at: [number, number], };

export type History = { steps: Array<Work>,
/**
 * The index of the present step. Later ones were undone.
 */
now: number, };

export type Inspected = { data: PreviewData, faults: number, distinctFaults: number, uncheckedLines: number,
/**
 * The stamp of the machine that was used.
 */
stamp: string,
/**
 * Rows of a title, the value before shrinking, and the value after it.
 */
sizes?: Array<[string, string, string]>,
/**
 * The shrunk program, in Base64.
 */
bytes?: string, };

export type Job = { job: Document, };

export type Kept = { id: string, revision: string,
/**
 * The history, when work is resumed.
 */
history: History | null, };

export type Laid = { parts: Array<LaidPart>, copies: Array<LaidCopy>,
/**
 * The arrangement that is in force, and the defaults of the gap and the margin.
 */
arrange: string, gap: number, margin: number, };

export type LaidCopy = { part: number,
/**
 * The index of its sheet.
 */
sheet: number,
/**
 * The transform from the coordinates of the job's positions.
 */
map: [number, number, number, number, number, number],
/**
 * The placement that gives it this position.
 */
placement: { [key in string]: Value }, isAsDrawn: boolean, };

export type LaidPart = { drawing: number,
/**
 * The outline and the holes that may take other parts, as X and Y of each vertex.
 */
rings: Array<Array<number>>,
/**
 * The indexes of its items in the outline.
 */
items: Array<number>,
/**
 * The keys by which a placement names it.
 */
naming: { [key in string]: Value },
/**
 * The number of copies that it gets if it has no placement.
 */
copies: number, };

export type Lengths = {
/**
 * The millimetres of each text, or null if it is not a length.
 */
lengths: Array<number | null>, };

export type Level = "note" | "warning";

export type Library = { machines: Array<MachineEntry>,
/**
 * The built-in profiles, which a new machine can be based on.
 */
controllers: Array<Controller>, tools: Array<{ [key in string]: Value }>, materials: Array<NamedMaterial>,
/**
 * The errors for files that could not be read.
 */
problems: Array<string>, };

export type MachineAdded = { machine: string, notices: Array<Notice>,
/**
 * The message of each notice, as parts.
 */
messages: Array<Message>, };

export type MachineEntry = { name: string, description: string, isOwn: boolean,
/**
 * The name in its profile, by which a material refers to it.
 */
profile: string, kind: MachineKind, bed: [number, number, number, number] | null, runsGrbl: boolean,
/**
 * Whether it is a plasma table whose program sets the torch's height.
 */
probes: boolean,
/**
 * The numbers of its profile that the page can edit.
 */
values: { [key in string]: number }, };

export type MachineForm = {
/**
 * The name that the user sees.
 */
name: string,
/**
 * The machine that this is a copy of, or with `isEdit` the one that is changed.
 */
like: string, isEdit: boolean,
/**
 * The bed's new width and depth. Two empty texts remove it.
 */
bed: [Value, Value] | null,
/**
 * The numbers of the profile that were changed.
 */
values: { [key in string]: Value },
/**
 * The output of GRBL's `$$` command, or empty.
 */
grbl: string, };

export type MachineKind = "laser" | "mill" | "plasma" | "pen";

export type Message = Array<Part>;

export type NamedMaterial = { name: string, thickness: Value | null,
/**
 * The recipes, by the name of a machine's profile and then of a process. A recipe is a table of an operation's
 * settings.
 */
machines: { [key in string]: { [key in string]: { [key in string]: Value } } }, };

export type NamedTool = { name: string, radius: number, time: TimeSplit | null, };

export type Notice = {
/**
 * The notice's severity.
 */
level: Level,
/**
 * An identifier for this kind of notice that is stable between releases, such as `open-end`. docs/notices.md lists
 * them.
 */
kind: string,
/**
 * A human-readable description of what happened, which names settings by their flags.
 */
message: string,
/**
 * The position in the drawing, as X and Y in millimetres.
 */
at: [number, number] | null,
/**
 * The index of the job's operation that the notice is about, counted from 0.
 */
operation: number | null,
/**
 * The first line that the notice is about, counted from 1: of the drawing for a notice from reading it, and
 * otherwise of the program.
 */
line: number | null,
/**
 * Changes of settings, any of which may resolve the notice.
 */
fixes: Array<Fix>, };

export type OneCard = { card: { [key in string]: Value }, };

export type OpenFile = {
/**
 * The number by which calls refer to the file, for as long as this server runs.
 */
id: number, name: string, kind: FileKind,
/**
 * The name under which the file's bytes are stored.
 */
key: string, };

export type Opened = { kind: FileKind, file?: OpenFile, job?: Document, machine?: string, };

export type Outcome<T> = T | { problem: Problem, };

export type Outline = {
/**
 * Whether the job's only drawing is a bitmap.
 */
isBitmap: boolean, bounds: [number, number, number, number],
/**
 * The origin of the drawing's unit, as the command line describes it.
 */
units: string,
/**
 * The same, without the hint on how to change the unit.
 */
unitBasis: Message, groups: Array<Group>,
/**
 * The job's `move`.
 */
shift: [number, number],
/**
 * The transform that the job's `mirror`, `rotate` and `move` apply to each of its positions, as SVG's `matrix`
 * lists it. `bounds` and `data` include it.
 */
pose: [number, number, number, number, number, number],
/**
 * The segments of each contour and point, without that transform.
 */
items: Array<Array<number>>, drawings: Array<DrawingExtent>, data: PreviewData, };

export type OwnCard = { cards: Array<{ [key in string]: Value }>,
/**
 * The index of the new operation.
 */
number: number, };

export type Page = { job: Document, cards: Array<Card>, material: string | null, machineKind: MachineKind, };

export type Part = string | { key: string, value: FixValue | null,
/**
 * Whether the message recommends this setting, and does not only name it.
 */
isFix: boolean, } | { alias: string, } | {
/**
 * The number as the command line words it.
 */
text: string,
/**
 * The number in millimetres, or in its setting's own unit.
 */
amount: number,
/**
 * The setting that has this kind of value; none for a plain length.
 */
of: string | null,
/**
 * Whether the text ends with its unit.
 */
hasUnit: boolean, };

export type Pause = "empty" | "vanished" | "unsuited";

export type Pick = { item: number, at: [number, number], segments: Array<number>, };

export type PlacedPart = {
/**
 * The index of the part's drawing, counted from 0.
 */
drawing: number,
/**
 * The minimum X and Y on the sheet, then the maximum X and Y.
 */
bounds: [number, number, number, number],
/**
 * The transform from the scaled drawing to the sheet, as SVG's `matrix` lists it.
 */
transform: [number, number, number, number, number, number], };

export type Preferences = { version: number, machine: string, inches: boolean, material?: string, };

export type PreviewData = { bounds: [number, number, number, number], cutBounds: [number, number, number, number], sheet: [number, number, number, number] | null, keepOuts: Array<[number, number, number, number]>, cubics: Array<number>, source: Array<number>, moves: Array<number>,
/**
 * 0 for travel, 1 for a cut, and 2 for a raster's line.
 */
isCut: Array<number>, operation: Array<number>, line: Array<number>,
/**
 * The milliseconds from the start of the program to the end of each move. It is empty for a drawing.
 */
clock: Array<number>,
/**
 * The index of each move before which the machine stands still, and the milliseconds for which it does.
 */
waits: Array<[number, number]>, operations: Array<NamedTool>, hasStock: boolean, isCarved: boolean, burns: Array<Burn>, parts: Array<number>, handles: Array<Handle>, tabs: Array<number>, scales: Array<Scale>, colouring: Colouring, notices: Array<ShownNotice>, figures: Array<[string, string]>,
/**
 * Each figure as parts, from which the page words it in its own unit.
 */
figureParts: Array<Message>, deviation: Deviation | null, text: string, };

export type Problem = {
/**
 * The reason as the command line words it.
 */
message: string,
/**
 * The reason as parts, which the page words itself.
 */
parts: Message, fixes: Array<Fix>, key: string | null, operation: number | null, at: [number, number] | null,
/**
 * Whether a later run has cancelled this one.
 */
cancelled: boolean, };

export type Programs = { programs: Array<ToolProgram>, };

export type Progress = { stage: string,
/**
 * The fraction that is done.
 */
share: number, };

export type Recent = {
/**
 * The latest comes first.
 */
work: Array<RecentWork>,
/**
 * The errors for files that could not be read.
 */
problems: Array<string>, };

export type RecentWork = { id: string, name: string, kind: FileKind, machine: string | null, material: string | null, operations: number,
/**
 * In milliseconds since 1970.
 */
time: number, isEdited: boolean, };

export type Revised = { work: Work,
/**
 * What was inferred or changed besides the edit itself.
 */
messages: Array<Message>,
/**
 * The id of the card that some contours were given.
 */
card: number | null,
/**
 * Whether the drawing has everything that a given job selects; or, when an edit replaces the drawing, whether the new
 * one may be an edited form of it.
 */
fits: boolean, };

export type Scale = { name: Colouring, title: string, colours: Array<string>,
/**
 * The labels of the first and last colours.
 */
ends: [string, string],
/**
 * The same labels as parts, from which the page words them in its own unit.
 */
endParts: [Message, Message],
/**
 * The index of each move's colour; past the last colour for a move that has no value.
 */
places: Array<number>, };

export type Setting = { key: string,
/**
 * The setting's table in a job file, or empty for the top level. `shrink` marks that command's options.
 */
section: string, flag: string,
/**
 * Every name by which a message may refer to the setting.
 */
names: Array<string>, kind: FieldKind, label: string,
/**
 * The help as the command line words it.
 */
help: string, helpParts: Message,
/**
 * The name of the value in the command line's help, such as DEGREES.
 */
unit: string,
/**
 * The name of each choice, with its help as the command line words it.
 */
choices: Array<[string, string]>, options: Array<Choice>,
/**
 * The default, if it is always the same.
 */
default: Value | null,
/**
 * Whether the default depends on the machine or on other settings.
 */
isAutomatic: boolean,
/**
 * The setting that this one replaces.
 */
rival: string | null, };

export type SheetReport = {
/**
 * The sheet's number, counted from 1.
 */
number: number,
/**
 * The number of sheets that the layout takes.
 */
sheets: number,
/**
 * The sheet's width and height in millimetres, if the job gives them.
 */
size: [number, number] | null,
/**
 * The greatest X of any part. The offcut begins there.
 */
used_length: number,
/**
 * The fraction of the sheet's area that its parts take, without their holes.
 */
share: number | null,
/**
 * The same fraction over all the sheets.
 */
total_share: number | null,
/**
 * The parts on the sheet.
 */
parts: Array<PlacedPart>, };

export type Shown = { data: PreviewData,
/**
 * The offset from the handles of `data` to the program's coordinates. Unless the job is turned, mirrored or laid
 * out, the handles are in the coordinates of its positions.
 */
shift: [number, number],
/**
 * The part of that offset that comes from `shift-to-origin`.
 */
offset: [number, number],
/**
 * The index in the job of each operation of `data`.
 */
numbers: Array<number>,
/**
 * The index of the sheet.
 */
sheet: number, };

export type ShownNotice = { parts: Message,
/**
 * Notices with the same number have one cause, and are listed together.
 */
cause: number,
/**
 * The line of the preview's own program that the notice is about.
 */
programLine: number | null,
/**
 * The notice's severity.
 */
level: Level,
/**
 * An identifier for this kind of notice that is stable between releases, such as `open-end`. docs/notices.md lists
 * them.
 */
kind: string,
/**
 * A human-readable description of what happened, which names settings by their flags.
 */
message: string,
/**
 * The position in the drawing, as X and Y in millimetres.
 */
at: [number, number] | null,
/**
 * The index of the job's operation that the notice is about, counted from 0.
 */
operation: number | null,
/**
 * The first line that the notice is about, counted from 1: of the drawing for a notice from reading it, and
 * otherwise of the program.
 */
line: number | null,
/**
 * Changes of settings, any of which may resolve the notice.
 */
fixes: Array<Fix>, };

export type Started = { settings: Array<Setting>, preferences: Preferences | null,
/**
 * The file that the command line named.
 */
opened: Outcome<Opened> | null,
/**
 * The size of the largest file that may be uploaded, in bytes.
 */
largest: number,
/**
 * The size of the largest program that the page checks, and the extensions that are never a program's.
 */
largestProgram: number, drawingExtensions: Array<string>,
/**
 * Whether the page must keep calling to keep the server running.
 */
needsCalls: boolean, };

export type Starter = { job: Document,
/**
 * A sentence for each thing that was inferred from the drawing.
 */
inferred: Array<string>, };

export type Stock = {
/**
 * Whether the server still has the result of the tab's last job.
 */
isKnown: boolean,
/**
 * The height map that the preview's script draws.
 */
stock: unknown, };

export type Text = { text: string, };

export type TimeSplit = {
/**
 * Feed moves that remove material, or may do so.
 */
cutting: number,
/**
 * Feed moves that are known to remove nothing.
 */
air: number,
/**
 * Rapids.
 */
rapids: number,
/**
 * Dwells, such as for a spindle to reach its speed or a torch to pierce.
 */
dwells: number, };

export type ToolProgram = { tool: number,
/**
 * The index of the sheet.
 */
sheet: number, text: string, };

export type Value = any;

export type Work = { file: OpenFile | null,
/**
 * The job's further drawings. With any, the job has a source for each drawing.
 */
moreFiles: Array<OpenFile>,
/**
 * The job, exactly as it is saved and run.
 */
job: Document,
/**
 * What the page knows of each of the job's operations besides its settings.
 */
cards: Array<Card>,
/**
 * The material whose settings the job was given.
 */
material: string | null,
/**
 * The kind of machine that the job's settings are for.
 */
machineKind: MachineKind,
/**
 * Whether the job came with a machine that is not in the library. The next machine is then taken to be of its kind.
 */
isMachineKindUnknown: boolean,
/**
 * Whether the user chose the operations' order, which is otherwise kept safe.
 */
isOrderManual: boolean,
/**
 * The stock's and the program's settings on other kinds of machine.
 */
otherMachines: { [key in string]: [{ [key in string]: Value }, { [key in string]: Value }] },
/**
 * The operations of the other pages of a PDF file, by page number.
 */
otherPages: { [key in string]: Page },
/**
 * The drawing that the job's selections and positions refer to, while an invalid setting hides the present one.
 */
basis: Basis | null,
/**
 * The options for shrinking a program, and whether it is shrunk or only checked.
 */
shrink: { [key in string]: Value }, isShrunk: boolean,
/**
 * Whether shrinking may drop words that other controllers need.
 */
onlyThisMachine: boolean, };

export type Answers = {
  "start": Started,
  "library": Library,
  "sample": Opened,
  "starter": Starter,
  "fields": Fields,
  "lengths": Lengths,
  "outline": Outline,
  "pick": Pick,
  "own-card": OwnCard,
  "as-kind": OneCard,
  "move-to": Job,
  "cut": Cut,
  "sheet": Shown,
  "layout": Laid,
  "check": Inspected,
  "shrink": Inspected,
  "cancel": Done,
  "progress": Progress,
  "stock": Stock,
  "job-file": Text,
  "dxf": Bytes,
  "by-tool": Programs,
  "add-tool": Library,
  "forget-tool": Library,
  "add-machine": MachineAdded,
  "machine-file": Text,
  "tools-file": Text,
  "materials-file": Text,
  "forget-machine": Library,
  "prefer": Done,
  "save-machine": MachineAdded,
  "save-tool": Library,
  "save-material": Library,
  "forget-material": Library,
  "begin": Revised,
  "revise": Revised,
  "assignment": Assignment,
  "stamp": Text,
  "keep": Kept,
  "resume": Kept,
  "recent": Recent,
  "test-card": CardProgram,
  "forget-work": Recent,
};
