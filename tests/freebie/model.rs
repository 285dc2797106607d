//! The model of section 2.4.

use halfword_reference::freebie::{Figures, Model, PAPER, Trial};

use crate::support::Sandbox;

/// The paper's predicted rows: collections, GC time, size and time.
const PRINTED: [[f64; 4]; 12] = [
    [13.0, 71.0, 43.0, 290.0],
    [16.0, 87.0, 42.0, 310.0],
    [22.0, 120.0, 42.0, 340.0],
    [35.0, 190.0, 42.0, 410.0],
    [61.0, 330.0, 42.0, 550.0],
    [113.0, 620.0, 42.0, 840.0],
    [11.0, 14.0, 18.0, 400.0],
    [12.0, 15.0, 18.0, 410.0],
    [14.0, 18.0, 18.0, 410.0],
    [18.0, 23.0, 18.0, 410.0],
    [27.0, 35.0, 18.0, 420.0],
    [44.0, 57.0, 18.0, 450.0],
];

#[test]
fn the_fit_is_within_6_percent_of_every_cell_that_the_paper_predicts() {
    let json = Sandbox::new().run("freebie --paper --json").json();
    let rows = json.as_array().unwrap();
    assert_eq!(rows.len(), PRINTED.len());
    for (row, printed) in rows.iter().zip(PRINTED) {
        for (key, its) in ["collections", "gc_time", "size", "time"].into_iter().zip(printed) {
            let ours = row["predicted"][key].as_f64().unwrap();
            assert!((ours / its - 1.0).abs() <= 0.06, "{key} is {ours} against {its}");
            assert_eq!(row["paper_predicted"][key].as_f64(), Some(its));
        }
    }
}

#[test]
fn a_fit_to_one_run_predicts_that_run() {
    for trial in PAPER.iter().flat_map(|case| case.trials()) {
        let predicted = Model::fit(&[trial], 10.0).unwrap().predict(trial.count);
        assert_eq!(predicted.collections, trial.figures.collections);
        assert!((predicted.size - trial.figures.size).abs() < 1e-9);
        assert!((predicted.time - trial.figures.time).abs() < 1e-9);
    }
}

/// With one collection, S T = (C1 Tt / 2 + C3) Tt + (C1 Tt + C3) Tgi - C2 √Tt Tt.
#[test]
fn the_constants_are_those_of_a_run_worked_by_hand() {
    let run = Trial::new(8.0, 0, Figures::new(1, 1.0, 3.0, 5.0));
    let model = Model::fit(&[run], 2.0).unwrap();
    assert_eq!((model.c1, model.tgi, model.task_time), (2.0, 1.0, 4.0));
    assert_eq!(model.c2, (24.0 + 10.0 - 15.0) / 8.0);
}

#[test]
fn runs_without_a_collection_give_no_model() {
    assert_eq!(Model::fit(&[Trial::new(8.0, 0, Figures::new(0, 0.0, 3.0, 5.0))], 1.0), None);
    assert_eq!(Model::fit(&[], 1.0), None);
}

#[test]
fn the_library_refuses_settings_that_are_out_of_range() {
    use halfword::lab::freebie::Experiment;
    let workload = halfword::workloads::workload("table").unwrap();
    let changes: [fn(&mut Experiment); 4] = [
        |it| it.counts = vec![0],
        |it| it.counts = vec![1 << 22],
        |it| it.core = u32::MAX,
        |it| it.break_every = Some(0),
    ];
    for change in changes {
        let mut experiment = Experiment::default();
        change(&mut experiment);
        assert!(experiment.run("table", &workload, &|_| {}).is_err(), "{experiment:?}");
    }
}
