//! A run's events and signs, in the shapes of `Story` in `page/manifest.d.ts`.

use halfword_heap::{Half, Heap, HeapNames};
use halfword_host::Options;
use halfword_host::events::hints::Hints;
use halfword_host::events::{Event, Figure, Narrator, Sign};
use halfword_pdp10::Addr;
use serde_json::{Value, json};

use crate::Collection;

/// Nobody steps through more objects and pointers than this, one by one.
const MAX_PARTS: usize = 600;
/// Only a collector that never ends has more events than this on such a heap.
const MAX_TOLD: usize = 20_000;

pub fn is_short(heap: &Heap) -> bool {
    let pointers = heap.live().flat_map(|(_, word, mark)| mark.pointers(word));
    let links = pointers.filter(|&target| heap.mark(target).is_live()).take(MAX_PARTS + 1).count();
    links <= MAX_PARTS && links + HeapNames::of(heap).objects().len() <= MAX_PARTS
}

/// Runs the first `steps` of `collection` again, under a narrator.
pub fn tell(heap: &Heap, collection: &Collection, options: &Options, steps: u64) -> Value {
    let (rom, tracker) = (&collection.rom, collection.tracker(heap));
    let hints = Hints::of(rom.program());
    let mut narrator = Narrator::new(heap, &hints, rom.phases(), tracker, 0, MAX_TOLD);
    halfword_host::load(heap, rom, options).run_observed(steps, &mut narrator);
    let story = narrator.finish();
    json!({
        "events": story.events.iter().map(event).collect::<Value>(),
        "signs": story.signs.iter().map(sign).collect::<Value>(),
    })
}

fn event(Event { step, kind, sentence, at, size, links }: &Event) -> Value {
    let links = links.iter().map(|&(addr, half)| json!([addr.get(), name_of(half)]));
    json!({
        "step": step,
        "kind": format!("{kind:?}").to_lowercase(),
        "sentence": sentence,
        "at": at.get(),
        "size": size,
        "links": links.collect::<Value>(),
    })
}

fn sign(Sign { from, until, at, label, figure }: &Sign) -> Value {
    let mut sign = match figure {
        Figure::Finger => json!({ "kind": "finger" }),
        Figure::Region { size } => json!({ "kind": "region", "size": size }),
        Figure::Old { size } => json!({ "kind": "old", "size": size }),
        Figure::Forwarding { half, to } => {
            json!({ "kind": "forwarding", "half": name_of(*half), "to": to.get() })
        }
        Figure::Chain { half, to } => {
            json!({ "kind": "chain", "half": name_of(*half), "to": to.map(Addr::get) })
        }
        Figure::Entry { fields } => json!({ "kind": "entry", "fields": fields }),
    };
    (sign["from"], sign["until"]) = (json!(from), json!(until));
    (sign["at"], sign["label"]) = (json!(at.get()), json!(label));
    sign
}

fn name_of(half: Half) -> &'static str {
    match half {
        Half::Left => "left",
        Half::Right => "right",
    }
}
