//! Setting an exercise of one's own, and solving one.

use serde_json::{Value, json};

use super::driver::Playground;
use super::{RIGHT, WRONG, fragment_of};
use crate::support::repository;

const MARKUP: &str = "<img src=x onerror=alert(1)>";

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_sets_an_exercise_that_a_student_then_solves() {
    let mut teacher = Playground::open(repository());
    teacher.load_starter();
    teacher.retype("collector", RIGHT, WRONG);
    assert!(teacher.text(".diagnosis").contains("rightly"));
    teacher.click("#show-exercises");
    teacher.click("#set-exercise");
    teacher.expect("#own", "Check");
    for field in ["title", "task", "hint"] {
        teacher.fill(&format!("#own-{field}"), &format!("{field} {MARKUP}"));
    }
    teacher.click("#own-test");
    teacher.fill("#own-pages", "3");
    teacher.fill("#own-instruction", "hrlx");
    teacher.click("#own-link");
    teacher.expect("#own-error", "HRLX");
    teacher.fill("#own-instruction", "hrlm");
    teacher.click("#own-link");
    let link = teacher.take_link();
    assert_eq!(teacher.get("$('#exercise-warning').hidden"), true);
    drop(teacher);

    let mut student = Playground::open(repository());
    student.load(&link);
    student.expect("#goal", "HRLM runs at least 1 time; it leaves at most 3 pages");
    student.click("#show-hint");
    assert_eq!(student.text("#exercise").matches(MARKUP).count(), 3);
    assert_eq!(student.get("$('#exercise img')"), Value::Null);
    assert!(!student.text(".diagnosis").contains("rightly"));
    student.click("#check");
    student.expect("#grade", "Not yet");

    // The work outlasts a reload, another exercise, and the link itself.
    student.retype("collector", WRONG, "HRLM  PTR,(ADR) ;mine");
    student.load("");
    student.expect("#exercise", "title");
    student.begin_exercise("leak", "leak");
    student.begin_exercise("own.", "title");
    student.begin_exercise("leak", "leak");
    student.load(&link);
    student.expect("#exercise", "title");
    student.click("#check");
    student.expect("#grade", "Solved");

    // The student's own link holds the exercise and the work.
    student.click("#share");
    student.expect("#sharing", "To hand in your work");
    let handed_in = student.take_link();
    student.click("#restart");
    student.expect("#question", "the exercise");
    student.click("#replace");
    student.expect("#verdict", "mismatch");
    student.load(&handed_in);
    student.expect("#verdict", "✓ match");
    student.expect("#goal", "at most 3 pages");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_opens_a_classic_at_its_gap() {
    let mut user = Playground::open(repository());
    user.begin_exercise("lisp2", "Goal");
    assert_eq!(user.get("$('#files').value"), "asm/lisp2/forward.mac");
    for instruction in ["HRRM NEW,(SCAN)", "ADDI NEW,(T)"] {
        assert_eq!(user.text("#verdict"), "✗ mismatch");
        let gap = user.text(".tok-inserted");
        user.retype("collector", &gap, instruction);
    }
    user.click("#check");
    user.expect("#grade", "Solved");

    // An edit takes the grade away, and blame begins with that edit.
    user.retype("collector", "HRRM NEW,(SCAN)", "HRRM NEW,SCAN");
    assert_eq!(user.text("#grade"), "");
    assert!(user.text(".diagnosis").split("2. At").next().unwrap().contains("HRRM NEW,SCAN"));

    user.retype("collector", "HRRM NEW,SCAN", "MOVEM NEW,(SCAN)");
    assert_eq!(user.text("#verdict"), "unfinished");
    user.get("picture.goTo(picture.lastStep)");
    let sentence = user.get("picture.frame.document.querySelector('.event').textContent");
    assert!(sentence.as_str().unwrap().contains("The run is unfinished"), "{sentence}");
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_warns_of_an_exercise_that_is_too_easy() {
    let mut teacher = Playground::open(repository());
    for (pages, warning) in [("1", "already solved"), ("0", "nothing to stay live")] {
        teacher.click("#show-exercises");
        teacher.click("#set-exercise");
        teacher.expect("#own", "Check");
        teacher.get(
            "($('#own-file').value = 'nodes.heap', $('#own-file').dispatchEvent(new Event('change')))",
        );
        for (field, text) in [("title", "a"), ("task", "b"), ("pages", pages)] {
            teacher.fill(&format!("#own-{field}"), text);
        }
        teacher.click("#own-link");
        teacher.expect("#exercise-warning", warning);
        teacher.take_link();
    }
}

#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_refuses_a_link_to_a_bad_exercise() {
    let mut user = Playground::open(repository());
    let start = user.get("bench.project");
    let good = json!({
        "id": "own.1", "title": "a", "task": "b", "hint": "", "file": "nodes.heap",
        "start": start, "goal": {},
    });
    let mut unknown = start.clone();
    unknown["exercise"] = "later".into();
    let mut links = vec![(fragment_of(&mut user, "project", &unknown.to_string()), "“later”")];
    for (key, value, complaint) in [
        ("id", json!("leak"), "damaged"),
        ("goal", json!({ "pages": "two" }), "cannot be read"),
        ("task", json!(["b"]), "damaged"),
        ("file", json!("other.mac"), "no file other.mac"),
    ] {
        let mut bad = good.clone();
        bad[key] = value;
        links.push((fragment_of(&mut user, "exercise", &bad.to_string()), complaint));
    }
    for (fragment, complaint) in links {
        user.get(&format!("location.hash = {}", json!(fragment)));
        user.expect("#notice", complaint);
        assert_eq!(user.get("bench.project"), start);
    }
}

/// The fixture never changes.
#[test]
#[ignore = "needs `chromium` on PATH, and the playground built"]
fn chromium_opens_a_stored_link_to_an_exercise() {
    let mut user = Playground::open(repository());
    user.load(include_str!("../../fixtures/playground/exercise.txt").trim());
    user.expect("#goal", "Goal");
    assert_eq!(
        user.text("#goal"),
        "Goal: the collection is right on nodes.heap and on 1,000 heaps of Test; the phase pack \
         takes at most 500 instructions; BLT runs at least 2 times; it leaves at most 1 page."
    );
    user.click("#check");
    user.expect("#grade", "BLT runs 0 times");
}
