//! `halfword gen`.

use anyhow::{Result, ensure};
use clap::builder::PossibleValue;
use clap::value_parser;
use halfword::heap::{Profile, Recipe, generate};
use halfword::heaps::{BUILT_IN_PAGES, BUILT_IN_SEED};

use crate::choice::one_of;
use crate::destination::{self, Destination};
use crate::output::Outcome;

/// Generate a seeded heap
///
/// The same options always give the same bytes. With none, this writes the built-in heap.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The kind of heap
    #[arg(long, default_value = "mixed", value_parser = one_of(Profile::ALL, described), ignore_case = true)]
    profile: Profile,

    /// Its pages of 512 words, from 1 to 440
    #[arg(long, value_name = "N", default_value_t = BUILT_IN_PAGES)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(Recipe::MAX_PAGES)))]
    pages: u32,

    /// The seed of its random choices
    #[arg(long, value_name = "S", default_value_t = BUILT_IN_SEED)]
    seed: u64,

    /// Write the marked form: the live words alone, with no modes or garbage
    #[arg(long)]
    marked: bool,

    /// The file to write
    #[arg(short, long, value_name = "HEAP", default_value = "-")]
    #[arg(value_parser = destination::file())]
    output: Destination,

    /// Words in each object, with its header [default: 5]
    #[arg(long, value_name = "WORDS", help_heading = UNIFORM)]
    #[arg(value_parser = value_parser!(u32).range(2..=512))]
    size: Option<u32>,

    /// The share of objects that are live [default: 50]
    #[arg(long, value_name = "PERCENT", help_heading = UNIFORM)]
    #[arg(value_parser = value_parser!(u32).range(0..=100))]
    live: Option<u32>,

    /// The share of fields that are pointers; one always is [default: 50]
    #[arg(long, value_name = "PERCENT", help_heading = UNIFORM)]
    #[arg(value_parser = value_parser!(u32).range(0..=100))]
    pointers: Option<u32>,

    /// Make every pointer go to a higher address, as morris-one-sweep needs
    #[arg(long, help_heading = UNIFORM)]
    upward: bool,
}

const UNIFORM: &str = "Options for --profile uniform";

const EXAMPLES: &str = "\
Examples:
  halfword gen --pages 100 --seed 7 -o a.heap
  halfword gen --profile deep --pages 440 | halfword boot -
  halfword gen --profile uniform --size 8 --live 25 -o cells.heap";

fn described(profile: Profile) -> PossibleValue {
    let value = PossibleValue::new(profile.name());
    match profile {
        Profile::Mixed => value.help("Like ECL's: every kind of object, and fixed and I/O pages"),
        Profile::Lists => value.help("Long lists of atoms and integers"),
        Profile::Fragmented => value.help("Small holes everywhere, and spaces dealt page by page"),
        Profile::Live => value.alias("all-live").help("Every word is live"),
        Profile::Dead => value.alias("all-dead").help("Nothing is live"),
        Profile::Deep => value.help("Chains and combs through CAR and through CDR"),
        Profile::Uniform => value.help("Equal objects in one space, for comparing the collectors"),
        _ => value,
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut recipe = Recipe::new(args.profile, args.pages, args.seed);
    for (flag, given, setting) in [
        ("--size", args.size, &mut recipe.object_words),
        ("--live", args.live, &mut recipe.live_percent),
        ("--pointers", args.pointers, &mut recipe.pointer_percent),
    ] {
        if let Some(value) = given {
            ensure!(args.profile == Profile::Uniform, "{flag} needs --profile uniform");
            *setting = value;
        }
    }
    ensure!(!args.upward || args.profile == Profile::Uniform, "--upward needs --profile uniform");
    recipe.is_upward = args.upward;
    let text = if args.marked { recipe.heap().to_marked_text() } else { generate(&recipe) };
    args.output.write(text)?;
    Ok(Outcome::Right)
}
