//! Shows on a terminal that a long job is going on.

use halfword::lab::{Progress, Watcher};
use halfword::text::count;
use indicatif::{ProgressBar, ProgressStyle};

/// Does `work`, with a bar on standard error for the progress that it tells of.
pub fn showing<R>(work: impl FnOnce(Watcher) -> R) -> R {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} runs{msg}, {elapsed}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is well formed"));
    let result = work(&|Progress { done, total, collections, .. }| {
        bar.set_length(total);
        bar.set_position(done);
        if collections > 0 {
            bar.set_message(format!(", {} collections", count(collections)));
        }
    });
    bar.finish_and_clear();
    result
}
