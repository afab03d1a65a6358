//! The page's server, as the real binary. The page itself is tested in tests/outside.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{page, sample};

struct Server {
    process: Child,
    folder: TempDir,
    host: String,
    token: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn arcwright(folder: &TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arcwright"));
    command.current_dir(folder).env("ARCWRIGHT_CONFIG", folder.path().join("config"));
    command
}

impl Server {
    fn start() -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("config")).unwrap();
        let mut process =
            arcwright(&folder).args(["app", "--no-open"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let parts: Vec<&str> = address.split('/').collect();
        Self { process, folder, host: parts[2].to_owned(), token: parts[3].to_owned() }
    }

    /// The status, the head and the body of the answer. TOKEN and HOST stand for the right ones.
    fn send(&self, head: &str, body: &[u8]) -> (u16, String, String) {
        let head = head.replace("TOKEN", &self.token).replace("HOST", &self.host).replacen('\n', " HTTP/1.1\n", 1);
        let head = format!("{head}\nContent-Length: {}\nConnection: close\n\n", body.len()).replace('\n', "\r\n");
        let mut stream = TcpStream::connect(&self.host).unwrap();
        // The server may refuse, and hang up, before all is sent.
        _ = stream.write_all(head.as_bytes()).and_then(|()| stream.write_all(body));
        let mut answer = Vec::new();
        _ = stream.read_to_end(&mut answer);
        let answer = String::from_utf8(answer).unwrap();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.to_owned(), body.to_owned())
    }

    fn post(&self, path: &str, body: &[u8]) -> Value {
        serde_json::from_str(&self.send(&format!("POST /TOKEN/{path}\nHost: HOST"), body).2).unwrap()
    }

    fn call(&self, call: Value) -> Value {
        self.post("call", call.to_string().as_bytes())
    }

    fn upload(&self, name: &str, bytes: impl AsRef<[u8]>) -> Value {
        self.post(&format!("upload?name={name}"), bytes.as_ref())
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn run(&self, words: &[&str]) -> Output {
        arcwright(&self.folder).args(words).output().unwrap()
    }
}

#[track_caller]
fn assert_problem(answer: &Value, words: &str) {
    assert!(answer["problem"]["message"].as_str().is_some_and(|message| message.contains(words)), "{answer}");
}

#[test]
fn only_its_own_page_is_answered() {
    let server = Server::start();
    let port = server.host.strip_prefix("127.0.0.1:").unwrap();
    for (head, status) in [
        ("POST /TOKEN/call\nHost: HOST", 200),
        ("POST /TOKEN/call\nHost: HOST\nOrigin: http://HOST", 200),
        ("POST /TOKEN/call\nHost: localhost:PORT\nOrigin: http://localhost:PORT", 200),
        ("GET /\nHost: HOST", 403),
        ("POST /call\nHost: HOST", 403),
        ("POST //call\nHost: HOST", 403),
        ("POST /TOKEN0/call\nHost: HOST", 403),
        ("POST /0123456789abcdef0123456789abcdef/call\nHost: HOST", 403),
        ("POST /TOKEN/call\nHost: other.example:PORT", 403),
        ("POST /TOKEN/call\nHost: other.example:PORT\nOrigin: http://other.example:PORT", 403),
        ("POST /TOKEN/call\nHost: 127.0.0.1:1", 403),
        ("POST /TOKEN/call\nHost: HOST\nOrigin: http://other.example", 403),
        ("POST /TOKEN/call\nHost: HOST\nOrigin: http://127.0.0.1:1", 403),
        ("POST /TOKEN/call\nHost: HOST\nOrigin: null", 403),
        ("GET /TOKEN/app/page/../calls.rs\nHost: HOST", 404),
    ] {
        let (found, answer, _) = server.send(&head.replace("PORT", port), br#"{"call": "library"}"#);
        assert_eq!(found, status, "{head}");
        assert!(answer.contains("content-security-policy: default-src 'none'; script-src 'self';"), "{answer}");
    }
    assert_ne!(server.token, Server::start().token);
}

#[test]
fn it_outlives_bad_files_and_calls() {
    let server = Server::start();
    assert_problem(&server.upload("torn.svg", "<svg><path"), "torn.svg: ");
    assert_problem(&server.upload("empty.nc", ""), "empty.nc: ");
    assert_problem(&server.upload("job.toml", "version = 9"), "job.toml: ");
    assert_problem(&server.post("call", b"{"), "EOF");
    assert_problem(&server.call(json!({"call": "cut", "file": 99, "job": {"operation": [{}]}, "tab": 1})), "again");
    for job in [json!(null), json!([]), json!("x"), json!({"operation": [1], "stock": 2, "drawing": [], "program": 3})]
    {
        let file = &server.upload("square.svg", page("<rect width='9' height='9'/>"))["file"]["id"];
        for call in ["starter", "fields", "outline", "move-to", "cut", "job-file", "own-card"] {
            let call = json!({"call": call, "file": file, "job": job, "machine": "linuxcnc", "tab": 1, "places": []});
            assert!(!server.call(call.clone()).to_string().contains("failed on this"), "{call}");
        }
    }
    let largest = server.call(json!({"call": "start"}))["largest"].as_u64().unwrap() as usize;
    assert_eq!(server.send("POST /TOKEN/upload?name=a.svg\nHost: HOST", &vec![b' '; largest + 1]).0, 413);
    assert_eq!(server.call(json!({"call": "sample", "name": "sign.svg"}))["kind"], "drawing");
}

#[test]
fn it_reads_no_path_that_the_page_names() {
    let server = Server::start();
    server.write("own.toml", include_str!("../stored/machine-1.toml"));
    server.write("library.toml", "version = 1\n[[tool]]\nname = 'hidden'\ndiameter = 2");
    let file = &server.upload("square.svg", page("<rect width='9' height='9'/>"))["file"]["id"];
    let cut = |job| server.call(json!({"call": "cut", "file": file, "job": job, "tab": 1}));
    for machine in ["own.toml", "../../own.toml", server.folder.path().join("own.toml").to_str().unwrap()] {
        assert_problem(&cut(json!({"machine": machine, "operation": [{"depth": 1}]})), "no machine is called");
    }
    let operation = json!({"tool-name": "hidden", "depth": 1});
    assert_problem(
        &cut(json!({"machine": "linuxcnc", "tool-library": "library.toml", "operation": [operation]})),
        "hidden",
    );
}

#[test]
fn each_samples_saved_job_gives_the_same_bytes_on_the_command_line() {
    let server = Server::start();
    for name in ["coaster.svg", "sign.svg", "carved-sign.svg"] {
        let opened = server.call(json!({"call": "sample", "name": name}));
        let result = server.call(json!({"call": "cut", "file": opened["file"]["id"], "job": opened["job"], "tab": 1}));
        let saved = server.call(json!({"call": "job-file", "job": opened["job"]}));
        server.write("saved.toml", saved["text"].as_str().unwrap());
        let printed = server.run(&["cut", sample(name).to_str().unwrap(), "--job", "saved.toml"]).stdout;
        assert_eq!(result["data"]["text"], String::from_utf8(printed).unwrap(), "{name}");
        assert_eq!(server.upload("saved.toml", server.read("saved.toml"))["job"], opened["job"]);
    }
}

#[test]
fn a_card_has_only_the_fields_that_apply() {
    let server = Server::start();
    let fields = |machine, card| {
        server.call(json!({"call": "fields", "job": {"machine": machine, "operation": [card]}}))["cards"][0].clone()
    };
    let laser = fields("grbl-laser", json!({}));
    let pocket = fields("linuxcnc", json!({"operation": "pocket", "tool-diameter": 3, "depth": 1}));
    let has = |fields: &Value| ["feed", "power", "tabs", "step-over", "hatch-angle"].map(|key| !fields[key].is_null());
    assert_eq!([has(&laser), has(&pocket)], [[true, true, true, false, false], [true, false, false, true, false]]);
}

#[test]
fn remembered_machines_and_tools_serve_the_command_line() {
    let server = Server::start();
    server.write("config/tools.toml", "# Mine\nversion = 1\n\n[[tool]]\nname = 'old' # Blunt\ndiameter = 3\n");
    server.call(json!({"call": "add-tool", "tool": {"name": "new \"one\"", "diameter": 2, "feed": 777}}));
    let add = |width| {
        server.call(json!({"call": "add-machine", "name": "../Shed mill", "like": "linuxcnc", "bed": [width, "8in"]}))
    };
    assert_eq!(add(300)["machine"], "shed-mill");
    assert_problem(&add(200), "already");
    assert!(server.read("config/tools.toml").contains("# Mine\nversion = 1\n\n[[tool]]\nname = 'old' # Blunt\n"));
    assert!(server.read("config/machines/shed-mill.toml").contains("203.2"));
    server.write("square.svg", page("<rect x='9' y='9' width='9' height='9'/>"));
    let cut = || server.run(&["cut", "square.svg", "-m", "shed-mill", "--tool-name", "new \"one\"", "--depth", "1"]);
    assert!(String::from_utf8(cut().stdout).unwrap().contains("F777"));
    server.call(json!({"call": "forget-machine", "name": "shed-mill"}));
    assert!(!cut().status.success());
}

#[test]
fn what_is_remembered_opens_and_is_never_written_over_unread() {
    let server = Server::start();
    server.write("config/preferences.toml", include_str!("../stored/preferences-1.toml"));
    assert_eq!(
        server.call(json!({"call": "start"}))["preferences"],
        json!({"version": 1, "machine": "grbl-mill", "inches": true})
    );
    for (name, call) in [
        ("config/preferences.toml", json!({"call": "prefer", "machine": "linuxcnc", "inches": false})),
        ("config/tools.toml", json!({"call": "add-tool", "tool": {"name": "new", "diameter": 2}})),
        ("config/materials.toml", json!({"call": "save-material", "material": {"name": "new", "machines": {}}})),
    ] {
        server.write(name, "version = 2");
        assert_problem(&server.call(call), "format version is 2");
        assert_eq!(server.read(name), "version = 2");
    }
}

/// Returns a server that has the stored work of format 1, under the id "stored".
fn with_stored_work() -> Server {
    let server = Server::start();
    fs::create_dir_all(server.folder.path().join("config/work/files")).unwrap();
    server.write("config/materials.toml", include_str!("../stored/material-library-1.toml"));
    server.write("config/work/stored.json", include_str!("../stored/work-1.json"));
    server.write("config/work/files/0b8dd873427b354d", include_str!("../stored/work-1.svg"));
    server
}

fn revised(server: &Server, before: &Value, change: impl FnOnce(&mut Value)) -> Value {
    let mut after = before.clone();
    change(&mut after);
    server.call(json!({"call": "revise", "before": before, "after": after, "separate": [], "isMaterialEdited": false}))
        ["work"]
        .clone()
}

#[test]
fn saved_work_of_format_1_opens_whole() {
    let server = with_stored_work();
    let recent = &server.call(json!({"call": "recent"}))["work"][0];
    assert_eq!([&recent["name"], &recent["machine"], &recent["material"]], ["plate.svg", "linuxcnc", "Birch"]);
    let history = &server.call(json!({"call": "resume", "id": "stored"}))["history"];
    let (first, work, undone) = (&history["steps"][0], &history["steps"][1], &history["steps"][2]);
    assert_eq!(
        (&history["now"], &first["job"]["machine"], &undone["cards"][2]["pause"]),
        (&json!(1), &json!("grbl-laser"), &json!("empty"))
    );
    let program = |work: &Value| {
        server.call(json!({"call": "cut", "file": work["file"]["id"], "job": work["job"], "tab": 1}))["data"]["text"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert!(["S17000", "F1100", "Z-3.175"].iter().all(|word| program(work).contains(word)));
    // The settings that it kept for its laser come back, with the tab that was dragged.
    let on_laser = program(&revised(&server, work, |work| work["job"]["machine"] = json!("grbl-laser")));
    assert!(["S120", "S850", "F300", "G0 X40.635"].iter().all(|word| on_laser.contains(word)), "{on_laser}");
}

#[test]
fn saved_work_is_never_written_over_by_a_tab_that_has_not_seen_it() {
    let server = with_stored_work();
    let resumed = server.call(json!({"call": "resume", "id": "stored"}));
    let keep = |id: &str, known: &Value, revision: &str| {
        server.call(
            json!({"call": "keep", "id": id, "known": [known], "revision": revision, "history": resumed["history"]}),
        )["id"]
            .clone()
    };
    assert_eq!(keep("stored", &resumed["revision"], "second"), "stored");
    assert_ne!(keep("stored", &resumed["revision"], "third"), "stored");

    server.write("config/work/later.json", r#"{"version": 2}"#);
    assert_problem(&server.call(json!({"call": "resume", "id": "later"})), "format version is 2");
    assert_ne!(keep("later", &json!(""), "fourth"), "later");
    assert_eq!(server.read("config/work/later.json"), r#"{"version": 2}"#);
    assert_problem(&server.call(json!({"call": "resume", "id": "../tools"})), "no such work");
}

#[test]
fn a_drawing_is_deleted_with_the_last_work_that_uses_it() {
    let server = with_stored_work();
    server.write("config/work/copy.json", server.read("config/work/stored.json"));
    for (id, files) in [("stored", 1), ("copy", 0)] {
        server.call(json!({"call": "forget-work", "id": id}));
        assert_eq!(server.folder.path().join("config/work/files").read_dir().unwrap().count(), files);
    }
}

#[test]
fn a_chosen_hole_that_is_deleted_from_the_drawing_does_not_become_its_neighbour() {
    let server = Server::start();
    let holes = |xs: &[u32]| page(&xs.iter().map(|x| format!("<circle cx='{x}' cy='50' r='3'/>")).collect::<String>());
    let job = json!({"operation": [{"at": [[23, 50]], "power": 40}, {"not-at": [[23, 50]]}]});
    let file = server.upload("holes.svg", holes(&[10, 20, 30, 40]))["file"].clone();
    let work = &server.call(json!({"call": "begin", "file": file, "settings": {}, "job": job}))["work"];
    let after = |xs: &[u32]| {
        revised(&server, work, |work| work["file"] = server.upload("holes.svg", holes(xs))["file"].clone())
    };
    assert_eq!(after(&[10, 24, 30, 40])["job"]["operation"][0]["at"], json!([[27.0, 50.0]]));
    let deleted = after(&[10, 30, 40]);
    assert_eq!((&deleted["cards"][0]["pause"], &deleted["job"]["operation"][1]), (&json!("empty"), &json!({})));
}

/// The page reuses plans between runs, which must never change a program or its notices.
#[test]
fn a_run_that_reuses_plans_gives_what_a_fresh_one_does() {
    let server = Server::start();
    let changes = [
        ("tool-diameter", json!(2.5)),
        ("tool-diameter", json!(5)),
        ("depth", json!(1)),
        ("depth", json!(2.5)),
        ("feed", json!(640)),
        ("step-down", json!(0.8)),
        ("entry", json!("plunge")),
        ("dogbone", json!(true)),
        ("allowance", json!(0.3)),
        ("tabs", json!(2)),
        ("disabled", json!(true)),
        ("direction", json!("conventional")),
        ("lead", json!(2)),
        ("rest", json!(true)),
    ];
    let opened = server.call(json!({"call": "sample", "name": "sign.svg"}));
    let (mut rng, mut job, mut reused) = (fastrand::Rng::with_seed(27), opened["job"].clone(), 0);
    for fresh_tab in 2..26 {
        let (mut changed, (key, value)) = (job.clone(), &changes[rng.usize(..changes.len())]);
        let operation = changed["operation"][rng.usize(..4)].as_object_mut().unwrap();
        operation.remove("tool");
        operation.insert((*key).to_owned(), value.clone());
        let cut =
            |tab: u64| server.call(json!({"call": "cut", "file": opened["file"]["id"], "job": changed, "tab": tab}));
        let (own, fresh) = (cut(1), cut(fresh_tab));
        assert!((&own["data"], &own["problem"]) == (&fresh["data"], &fresh["problem"]), "{changed}");
        reused += usize::from(own["replanned"] != fresh["replanned"]);
        if own["problem"].is_null() {
            job = changed;
        }
    }
    assert!(reused >= 8, "{reused}");
}

#[test]
fn a_card_keeps_an_outline_that_another_colour_repeats() {
    let server = Server::start();
    let square = |colour: &str| format!("<path fill='none' stroke='{colour}' d='M10 10H40V40H10Z'/>");
    let drawing = page(&(square("blue") + &square("red")));
    let job =
        json!({"operation": [{"colours": ["blue"], "operation": "hatch"}, {"colours": ["red"], "tab-at": [[10, 75]]}]});
    let file = server.upload("twice.svg", &drawing)["file"].clone();
    let work = &server.call(json!({"call": "begin", "file": file, "settings": {}, "job": job}))["work"];
    let again = revised(&server, work, |work| {
        work["file"] = server.upload("twice.svg", drawing + "\n")["file"].clone();
        work["job"]["operation"][1]["line-types"] = json!(["continuous"]);
    });
    assert_eq!(
        (&again["job"]["operation"][0], &again["job"]["operation"][1]["tab-at"]),
        (&job["operation"][0], &json!([[10, 75]]))
    );
    let cards = &server.call(json!({"call": "assignment", "work": again}))["cards"];
    assert_eq!([0, 1].map(|card| cards[card]["items"].as_array().unwrap().len()), [1, 1]);
}

#[test]
fn a_job_keeps_its_settings_until_its_machine_and_material_are_in_the_library() {
    let server = Server::start();
    let file = server.upload("part.svg", page("<rect x='9' y='9' width='20' height='20'/>"))["file"].clone();
    let job = json!({"machine": "shed.toml", "stock": {"material-name": "birch"}, "operation": [{"tool-diameter": 4, "tabs": 3}]});
    let work = &server.call(json!({"call": "begin", "file": file, "settings": {}, "job": job}))["work"];
    let work = &revised(&server, work, |work| work["job"]["machine"] = json!("linuxcnc"));
    assert_eq!(work["job"]["operation"], job["operation"]);
    assert_problem(
        &server.call(json!({"call": "cut", "file": file["id"], "job": work["job"], "tab": 1})),
        "no material is called",
    );
    server.upload("materials.toml", include_str!("../stored/material-library-1.toml"));
    let work = revised(&server, work, |_| ());
    let operation = &work["job"]["operation"][0];
    assert_eq!(
        (&work["material"], &operation["tool-diameter"], operation["feed"].as_f64()),
        (&json!("Birch"), &json!(4), Some(1100.0))
    );
}

#[test]
fn a_dropped_library_never_replaces_the_users_own_values() {
    let server = Server::start();
    let library = include_str!("../stored/material-library-1.toml");
    for text in [library, library, &library.replace("power = 85", "power = 70")] {
        server.upload("materials.toml", text);
    }
    let materials = server.call(json!({"call": "library"}))["materials"].clone();
    let power = |material: &Value| json!([material["name"], material["machines"]["grbl-laser"]["cut"]["power"]]);
    let powers: Vec<Value> = materials.as_array().unwrap().iter().map(power).collect();
    assert_eq!(powers, [json!(["Birch (earlier 1)", 85]), json!(["Birch", 70]), json!(["Steel", null])]);
}
