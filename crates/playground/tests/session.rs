//! The page's requests and the exercises, with no browser.

use halfword::reference::Need;
use halfword_playground::exercises::{self, Grade};
use halfword_playground::{Project, Reply, Session};
use serde_json::{Value, json};

const UPDATE_BY_JFFO: &str = "
BITS=14
UPDATE: MOVE  MAPWD,HIPAGE
        LSH   MAPWD,4
        ADDI  MAPWD,17
UPDAT1: MOVE  BITS,HIMAP(MAPWD)
UPDAT2: JFFO  BITS,UPDAT3
        SOJGE MAPWD,UPDAT1
        POPJ  P,
UPDAT3: MOVE  MAPBIT,BIT(BITS+1)
        ANDCM BITS,MAPBIT
        MOVEI ADR,(MAPWD)
        LSH   ADR,MAPLOG
        ADDI  ADR,(BITS+1)
        HRRZ  PTR,(ADR)
        PUSHJ P,FORWARD
        HRRM  PTR,(ADR)
        TDNN  MAPBIT,LOMAP(MAPWD)
         JRST UPDAT2
        HLRZ  PTR,(ADR)
        PUSHJ P,FORWARD
        HRLM  PTR,(ADR)
        JRST  UPDAT2
";

const WALK_BY_SHIFTS: &str = "
WALK2:  PUSHJ P,LOCATE
        MOVE  14,LOMAP(MAPWD)
        IOR   14,HIMAP(MAPWD)
WALK3:  MOVE  T,14
        AND   T,MAPBIT
        PUSHJ P,(ACTION)
        LSH   14,1
        ADDI  ADR,1
        TRNE  ADR,MAPSPN-1
         JRST WALK3
";

fn start(id: &str) -> Project {
    exercises::find(id).unwrap().project()
}

fn grade(id: &str, project: &Project) -> Grade {
    exercises::find(id).unwrap().grade(project, &|_| {})
}

/// Puts `new` in place of the project's one source from `from` up to `to`.
fn rewrite(project: &mut Project, from: &str, to: &str, new: &str) {
    let text = project.sources.values_mut().next().unwrap();
    let start = text.find(from).unwrap_or_else(|| panic!("there is no {from}"));
    text.replace_range(start..start + text[start..].find(to).unwrap(), new);
}

fn try_ask(session: &mut Session, request: Value, file: &[u8]) -> Result<Value, String> {
    session.answer(request.to_string().as_bytes(), file, &|_| {}).map(|reply| match reply {
        Reply::Json(json) => json,
        Reply::Bytes(bytes) => bytes.len().into(),
    })
}

fn ask(session: &mut Session, request: Value) -> Value {
    try_ask(session, request, &[]).unwrap()
}

fn loaded(project: &Project) -> Session {
    let mut session = Session::default();
    ask(&mut session, json!({ "ask": "load", "project": project }));
    session
}

fn verdict(session: &mut Session) -> Value {
    ask(session, json!({ "ask": "boot", "isPatient": false }))["verdict"].take()
}

#[test]
fn the_leak_is_plugged_by_one_pointer() {
    let mut project = start("leak");
    assert!(grade("leak", &project).unwrap_err().contains("still leads to `report`"));
    project.heap.text = project.heap.text.replace("previous=done", "previous=nil");
    grade("leak", &project).unwrap();
    project.heap.text = project.heap.text.replace("root current", "");
    assert!(grade("leak", &project).unwrap_err().contains("`letter` is garbage"));
}

/// Each classic's exercise, and the instructions that solve it.
const CLASSICS: [(&str, &[&str]); 3] = [
    ("lisp2", &["HRRM NEW,(SCAN)", "ADDI NEW,(T)"]),
    ("jonkers", &["HRRZ T,(T1)", "HRRM T,(CELL)", "HRRM CELL,(T1)"]),
    ("cheney", &["HRRZ NEW,(PTR)", "JUMPN NEW,RIGHT1", "JSP BACK,COPY", "HRRM NEW,(CELL)"]),
];

#[test]
fn a_classic_needs_every_one_of_its_missing_instructions() {
    for (id, solution) in CLASSICS {
        let solved_but_for = |left_out: Option<&str>| {
            let mut project = start(id);
            for &line in solution {
                rewrite(
                    &mut project,
                    ";TO DO",
                    "\n",
                    if Some(line) == left_out { "" } else { line },
                );
            }
            assert!(!project.sources.values().any(|text| text.contains("TO DO")));
            grade(id, &project)
        };
        assert_eq!(verdict(&mut loaded(&start(id))), "mismatch", "{id}");
        solved_but_for(None).unwrap();
        for line in solution {
            assert!(solved_but_for(Some(line)).unwrap_err().contains("wrong"), "{id}: {line}");
        }
    }
}

#[test]
fn a_classic_is_not_solved_by_inserting_the_built_in_file() {
    for (id, _) in CLASSICS {
        let given = start(id);
        let file = given.sources.keys().next().unwrap();
        for (inserter, inserted) in [(file, file), (&given.main, &given.main), (file, &given.main)]
        {
            for path in [&inserted[..], &inserted[4..], &format!("../../{inserted}")] {
                let mut project = given.clone();
                project.sources.insert(inserter.clone(), format!(".INSERT {path}\n"));
                assert!(grade(id, &project).is_err(), "{inserter} inserts {path}");
            }
        }
    }
}

/// A classic's exercise with `lines` in its gaps.
fn filled(id: &str, lines: &[&str]) -> Project {
    let mut project = start(id);
    lines.iter().for_each(|line| rewrite(&mut project, ";TO DO", "\n", line));
    project
}

#[test]
fn blame_begins_with_what_the_student_wrote() {
    for (id, lines) in [
        ("lisp2", &["HRRM NEW,SCAN", "ADDI NEW,(T)"][..]),
        ("jonkers", &["HRRZ T,(T1)", "HRRM T,(CELL)", "MOVEM CELL,(T1)"]),
        ("cheney", &["HRRZ NEW,(PTR)", "JFCL", "JSP BACK,COPY", "HRRM NEW,(CELL)"]),
    ] {
        let project = filled(id, lines);
        let mut session = loaded(&project);
        assert_ne!(verdict(&mut session), "match");
        let blame = ask(&mut session, json!({ "ask": "blame", "gapped": start(id).sources }));
        let (first, text) = (&blame["suspects"][0], blame["text"].as_str().unwrap());
        let source = project.sources.get(first["file"].as_str().unwrap()).expect(text);
        let line = source.lines().nth(first["line"].as_u64().unwrap() as usize - 1).unwrap();
        assert!(lines.iter().any(|it| line.ends_with(it)), "{text}");
        assert!(text.split("  2. ").next().unwrap().contains(line.trim()), "{text}");
    }
}

#[test]
fn more_steps_are_not_offered_to_a_run_that_repeats_itself() {
    let project = filled("lisp2", &["MOVEM NEW,(SCAN)", "ADDI NEW,(T)"]);
    let report = ask(&mut loaded(&project), json!({ "ask": "boot", "isPatient": false }));
    assert_eq!(report["notes"], json!(["It can never end, however many steps it is allowed."]));
}

/// Asks `what` of an exercise that begins with Conrad's collector and the printer's queue.
fn ask_of_own(what: &str, file: &str, goal: Value, work: &Project) -> Result<Value, String> {
    let exercise = json!({ "start": start("leak"), "file": file, "goal": goal });
    try_ask(&mut loaded(work), json!({ "ask": what, "exercise": exercise }), &[])
}

#[test]
fn an_exercise_of_ones_own_is_judged_at_the_edge_of_each_limit() {
    let given = start("leak");
    let rows =
        ask(&mut loaded(&given), json!({ "ask": "boot", "isPatient": false }))["rows"].take();
    let spent = |phase: &str| -> u64 {
        let row = rows.as_array().unwrap().iter().find(|row| row[0] == phase).unwrap();
        row[1].as_str().unwrap().replace(',', "").parse().unwrap()
    };
    // Check collects the exercise's heap, whatever the editor holds.
    let work = Project { heap: start("lisp2").heap, ..given };
    let is_solved =
        |goal| ask_of_own("grade", &work.main, goal, &work).unwrap()["isSolved"] == true;
    for (of, most) in [
        (json!("all"), spent("total")),
        (json!("compacting"), spent("total") - spent("mark") - spent("sweep")),
        (json!({ "phase": "slide" }), spent("slide")),
    ] {
        assert!(is_solved(json!({ "instructions": { "most": most, "of": of } })), "{of}");
        assert!(!is_solved(json!({ "instructions": { "most": most - 1, "of": of } })), "{of}");
    }
    assert!(is_solved(json!({ "pages": 3 })) && !is_solved(json!({ "pages": 2 })));
    let uses = |times: u64| json!({ "uses": { "instruction": "move", "times": times } });
    assert!(is_solved(uses(1)) && !is_solved(uses(u64::MAX)));
}

#[test]
fn a_goal_for_the_heap_is_not_met_by_deleting_its_objects() {
    let mut work = start("leak");
    work.heap.text = "object-heap 1\n".into();
    let grade = ask_of_own("grade", "queue.heap", json!({ "pages": 0 }), &work).unwrap();
    assert!(grade["text"].as_str().unwrap().starts_with("Keep `"), "{grade}");
}

#[test]
fn a_goal_that_names_what_is_not_there_is_refused() {
    let work = start("leak");
    let phase = json!({ "instructions": { "most": 1, "of": { "phase": "scan" } } });
    for (file, goal, complaint) in [
        ("other.mac", json!({}), "no file other.mac"),
        ("queue.heap", json!({ "live": ["note"] }), "no object `note`"),
        ("queue.heap", json!({ "live": ["memo"], "garbage": ["memo"] }), "both live and garbage"),
        ("queue.heap", json!({ "pages": -1 }), "cannot be read"),
        ("queue.heap", json!({ "holes": 1 }), "unknown field `holes`"),
        (&work.main, phase, "no phase `scan`"),
        (&work.main, json!({ "uses": { "instruction": "MOV", "times": 1 } }), "`MOV` is no"),
    ] {
        let error = ask_of_own("goal", file, goal, &work).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
    assert!(exercises::ALL.iter().all(|exercise| exercise.target().is_some()));
}

#[test]
fn the_debugger_gives_no_mend_in_an_exercise() {
    let diverge = |project: &Project| {
        let command = json!({ "ask": "debug", "line": "diverge", "step": 0, "breakpoints": [] });
        ask(&mut loaded(project), command)["text"].to_string()
    };
    let project = start("bugs");
    let (hidden, shown) = (diverge(&project), diverge(&Project { exercise: None, ..project }));
    assert!(shown.contains("HRLM"), "{shown}");
    assert!(hidden.contains("HRRM") && !hidden.contains("HRLM"), "{hidden}");
}

#[test]
fn one_planted_bug_shows_at_once_and_the_other_in_a_test() {
    let mut project = start("bugs");
    assert_eq!(verdict(&mut loaded(&project)), "mismatch");
    rewrite(&mut project, "HRRM  PTR,(ADR)\nUPDAT2", " ", "HRLM");
    let mut session = loaded(&project);
    assert_eq!(verdict(&mut session), "match");
    assert!(grade("bugs", &project).unwrap_err().contains("gets wrong"));

    let smallest = ask(&mut session, json!({ "ask": "test" }))["smallest"].take();
    project.heap = serde_json::from_value(smallest).unwrap();
    let mut session = loaded(&project);
    assert_eq!(verdict(&mut session), "mismatch");
    let blame = ask(&mut session, json!({ "ask": "blame" }));
    assert!(blame["text"].as_str().unwrap().contains("ADDI  ADR,PAGESZ-2"), "{blame}");
    assert!(!blame.to_string().contains("rightly"), "an exercise gives no remedy: {blame}");
    rewrite(&mut project, "PAGESZ-2", " ", "PAGESZ-1");
    grade("bugs", &project).unwrap();
}

#[test]
fn the_draft_is_mended_by_starting_with_no_group() {
    let mut project = start("draft");
    assert!(!project.sources["asm/ecl/slide.mac"].to_lowercase().contains("draft"));
    let mut session = loaded(&project);
    assert_eq!(verdict(&mut session), "mismatch");
    assert_eq!(
        ask(&mut session, json!({ "ask": "blame" }))["suspects"][0]["file"],
        "asm/ecl/slide.mac"
    );
    assert!(grade("draft", &project).is_err());
    rewrite(&mut project, "MOVEI FGROUPEND,1(FRAGPG)", "\n", "MOVEI FGROUPEND,0");
    grade("draft", &project).unwrap();
}

#[test]
fn jffo_and_a_better_walk_beat_their_counts() {
    let mut project = start("jffo");
    assert!(grade("jffo", &project).unwrap_err().contains("JFFO runs 0 times"));
    rewrite(&mut project, "\nUPDATE:", "\n;FORWARD", UPDATE_BY_JFFO);
    grade("jffo", &project).unwrap();
    assert!(grade("count", &project).unwrap_err().contains("may be at most"));
    rewrite(&mut project, "\nWALK2:", "        TRNE  ADR,PAGESZ-1", WALK_BY_SHIFTS);
    grade("count", &project).unwrap();
}

#[test]
fn an_exercise_cannot_be_passed_by_changing_the_judge() {
    let mut project = start("bugs");
    project.main = "asm/lisp2/lisp2.mac".into();
    assert!(grade("bugs", &project).unwrap_err().contains("JUDGE"));
}

#[test]
fn an_exercise_cannot_be_passed_by_dodging_its_task() {
    for id in ["bugs", "jffo", "count"] {
        let mut project = start(id);
        *project.sources.values_mut().next().unwrap() = ".INSERT ecl/ecl.mac\n".into();
        assert!(grade(id, &project).unwrap_err().contains("borrows asm/ecl/ecl.mac"), "{id}");
    }
    let mut project = start("jffo");
    rewrite(&mut project, "$UPDATE:", " ", "$UPDATE: JFFO T,.+1\n JFFO T,.+1\n$REST:");
    assert!(grade("jffo", &project).unwrap_err().contains("JFFO runs 2 times"));
    let mut project = start("jffo");
    rewrite(&mut project, "$UPDATE:", " ", "$UPDATE: JFCL\n$REST:");
    rewrite(&mut project, "UPDAT1: PUSHJ", " ", "UPDAT1: JFFO T,.+1\n");
    assert!(grade("jffo", &project).unwrap_err().contains("the other phases have gained"));
    let mut project = start("jffo");
    rewrite(&mut project, "UPDAT1: PUSHJ", " ", "UPDAT1: JFFO T,.+1\n");
    assert!(grade("jffo", &project).unwrap_err().contains("may be at most"));

    let renamed = "report: INT 1\nrep2: STRING";
    for edits in [
        &[("root current", "root letter memo")][..],
        &[("text=report", "text=rep2"), ("report: STRING", renamed)],
    ] {
        let mut project = start("leak");
        edits.iter().for_each(|(old, new)| project.heap.text = project.heap.text.replace(old, new));
        assert!(grade("leak", &project).unwrap_err().contains("at most 1 word"));
    }
}

#[test]
fn an_endless_loop_is_unfinished_throughout() {
    let mut project = start("count");
    project.heap = start("bugs").heap;
    rewrite(&mut project, "SOJG  ADR,UPDAT1", " ", "JUMPG");
    let mut session = loaded(&project);
    let report = ask(&mut session, json!({ "ask": "boot", "isPatient": false })).to_string();
    let blame = ask(&mut session, json!({ "ask": "blame" })).to_string();
    assert!([report, blame].iter().all(|it| it.contains("unfinished") && !it.contains("fault")));
    let command = json!({ "ask": "debug", "line": "continue", "step": 0, "breakpoints": [] });
    assert_eq!(ask(&mut session, command)["step"], 2_000_000 + 4 * 400_000);
}

/// Loads `project` with the heap that is offered for it, if one is, and gives that heap's name.
fn load_suitably(session: &mut Session, mut project: Value) -> Value {
    ask(session, json!({ "ask": "load", "project": project }));
    let offered = ask(session, json!({ "ask": "suitableHeap" }));
    let boot = try_ask(session, json!({ "ask": "boot", "isPatient": false }), &[]);
    assert_eq!(boot.is_err(), !offered.is_null(), "a heap is offered just when one is refused");
    if !offered.is_null() {
        project["heap"] = offered;
        ask(session, json!({ "ask": "load", "project": project }));
    }
    project["heap"]["name"].take()
}

#[test]
fn a_users_collector_is_offered_a_heap_by_its_needs() {
    let mut session = Session::default();
    let system = json!({ "name": "system.heap", "text": halfword::example("system.heap") });
    let mut offer = |needs: &str| {
        let text = format!(".INSERT common/needs.mac\nNEEDS {needs}\n.INSERT ecl/ecl.mac\n");
        let project = json!({ "heap": system, "main": "a.mac", "sources": { "a.mac": text } });
        let name = load_suitably(&mut session, project);
        assert_eq!(verdict(&mut session), "match", "{needs}");
        name
    };
    assert_eq!(offer("OBJECTS"), "system.heap");
    assert_eq!(offer("HEADERS"), "nodes.heap");
    assert_eq!(offer("UPWARD"), "upward.heap");
    assert_eq!(offer("MARKED,HEADERS"), "marked-nodes.heap");
    assert_eq!(offer("MARKED,UPWARD,ONESPACE,ROOM,ADJACENT,ONEPOINTER"), "marked-upward.heap");
    let all = Need::ALL.iter().map(|need| need.name()).filter(|name| name != "MARKED");
    assert_eq!(offer(&Vec::from_iter(all).join(",")), "rising.heap");
}

#[test]
fn a_race_is_recorded_with_the_rivals_that_take_the_heap() {
    let mut session = loaded(&start("leak"));
    let race = ask(&mut session, json!({ "ask": "race" }));
    let rival = race["rival"].as_str().unwrap();
    assert!(rival != "ecl" && halfword::collectors::classic_names().any(|name| name == rival));
    verdict(&mut session);
    let mut record = |rivals: &[&str]| {
        let size = try_ask(&mut session, json!({ "ask": "record", "rivals": rivals }), &[]);
        size.map(|size| size.as_u64().unwrap())
    };
    assert!(record(&[rival]).unwrap() > record(&[]).unwrap());
    assert_eq!(record(&["ecl", "morris-one-sweep"]), record(&[]));
    assert!(record(&["lisp"]).unwrap_err().contains("no collector `lisp`"));
}

#[test]
fn every_collector_on_the_menu_takes_the_heap_that_is_offered() {
    let mut session = Session::default();
    let catalogue = ask(&mut session, json!({ "ask": "catalogue" }));
    let heaps = catalogue["heaps"].as_array().unwrap();
    assert!(heaps.iter().all(|heap| heap["text"].is_string()));
    for collector in catalogue["collectors"].as_array().unwrap() {
        let mut project = collector.clone();
        project["heap"] = heaps.iter().find(|it| it["name"] == "tutorial.heap").unwrap().clone();
        load_suitably(&mut session, project);
        let is_right = collector["name"] != "draft-slide.mac";
        assert_eq!(verdict(&mut session) == "match", is_right, "{}", collector["name"]);
        assert_ne!(collector["about"], "");
        // The editor finds each file's text by its name.
        for file in ask(&mut session, json!({ "ask": "problems" }))["files"].as_array().unwrap() {
            let folders = [&collector["sources"], &catalogue["library"]];
            assert!(folders.iter().any(|it| it[file.as_str().unwrap()].is_string()), "{file}");
        }
    }
}

#[test]
fn an_edit_to_an_inserted_built_in_file_counts_and_its_errors_name_it() {
    let mut project = start("bugs");
    project.sources.insert("asm/ecl/trim.mac".into(), "\nTRIM: MOOVE T,1\n".into());
    let mut session = loaded(&project);
    let problems = ask(&mut session, json!({ "ask": "problems" }));
    let mark = &problems["collector"]["marks"][0];
    assert_eq!((&mark["file"], &mark["line"]), (&json!("asm/ecl/trim.mac"), &json!(2)));
    assert!(try_ask(&mut session, json!({ "ask": "race" }), &[]).unwrap_err().contains("errors"));
}

#[test]
fn a_bad_line_for_the_picture_is_a_warning_at_that_line() {
    let mut project = start("bugs");
    rewrite(&mut project, "\n", "\n", "\n;@finger scan = NOWHERE");
    let problems = ask(&mut loaded(&project), json!({ "ask": "problems" }));
    let mark = &problems["collector"]["marks"][0];
    assert_eq!(
        json!([mark["file"], mark["line"], mark["severity"]]),
        json!(["buggy.mac", 2, "warning"])
    );
}

#[test]
fn the_debugger_keeps_to_the_picture_and_the_margin() {
    let project = start("bugs");
    let lines = project.sources["buggy.mac"].lines();
    let line = 1 + lines.take_while(|line| !line.starts_with("UPDATE:")).count();
    let mut session = loaded(&project);
    let mut obey = |text: &str, step: u64, last: u64, lines: &[usize]| {
        let lines =
            Vec::from_iter(lines.iter().map(|it| json!({ "file": "buggy.mac", "line": it })));
        let command = json!({
            "ask": "debug", "line": text, "step": step, "lastStep": last, "breakpoints": lines,
        });
        ask(&mut session, command)
    };
    assert_eq!(obey("step 2", 40, 100, &[])["step"], 42);
    assert_eq!(obey("continue", 40, 100, &[])["step"], 100);
    // The line above the label is blank, so the breakpoint moves down.
    let stopped = obey("continue", 0, u64::MAX, &[line - 1]);
    assert!(stopped["text"].as_str().unwrap().contains(&format!("buggy.mac:{line}")), "{stopped}");
    assert_eq!(stopped["breakpoints"], json!([{ "file": "buggy.mac", "line": line }]));
    let profile = obey("profile", 0, u64::MAX, &[])["text"].take();
    assert!(profile.as_str().unwrap().contains("WALK,"), "it is entered by JRST: {profile}");
    assert_eq!(obey("break MARK", 0, 100, &[])["breakpoints"][0]["file"], "asm/common/mark.mac");
}

#[test]
fn hovering_explains_instructions_symbols_and_objects() {
    let mut session = loaded(&start("bugs"));
    for (file, word, expected) in [
        (Some("buggy.mac"), "hrrz", "right half"),
        (Some("buggy.mac"), "NEW", ";Where the next live word goes"),
        (Some("buggy.mac"), "FORWARD", ";Clobbers: T, T1, T2."),
        (Some("buggy.mac"), "PAGESZ", "512 in decimal"),
        (Some("buggy.mac"), "EACH", "DEFINE EACH"),
        (None, "lost", "garbage"),
        (None, "dtpr", "dotted pair"),
    ] {
        let said = ask(&mut session, json!({ "ask": "explain", "file": file, "word": word }));
        assert!(said.as_str().is_some_and(|it| it.contains(expected)), "{word}: {said}");
    }
}

#[test]
fn files_are_decoded_and_told_apart() {
    let read = |name: &str, bytes: &[u8]| {
        try_ask(&mut Session::default(), json!({ "ask": "read", "name": name }), bytes)
    };
    let utf16 =
        Vec::from_iter("\u{FEFF}object-heap 1\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    let heap = read("mine.txt", &utf16).unwrap();
    assert_eq!((&heap["text"], &heap["isHeap"]), (&json!("object-heap 1\n"), &json!(true)));
    assert_eq!(read("OLD.MAC", b";caf\xE9\x1A").unwrap()["text"], ";café");
    assert!(read("noise.heap", &Vec::from_iter(1..=255)).unwrap_err().contains("not text"));
    assert!(read("photo.png", b"\x89PNG").unwrap_err().contains("neither"));
}
