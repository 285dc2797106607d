//! Moving words, half words, bytes and blocks.

use super::{Entry, Mode};
use crate::voice::{Voice, choose, slot};

/// A pointer that is stored may be its target's future address, where something else still lies.
/// So only what an accumulator gets is named.
fn value_kind(mode: &Mode) -> &'static str {
    if mode.sets_ac { "pointer" } else { "number" }
}

pub fn full_word(voice: &Voice) -> Entry {
    let mode = Mode::moving(voice);
    let (source, variant) = (&mode.operand.name, voice.field(2, 2));
    let (letter, value) = match variant {
        0 => (("MOVE", "move a word"), source.clone()),
        1 => (("MOVS", "move a word, swapped"), format!("{source} with its halves swapped")),
        2 => (("MOVN", "move its negative"), format!("the negative of {source}")),
        _ => (("MOVM", "move its magnitude"), format!("the magnitude of {source}")),
    };
    let which = match variant {
        0 if mode.operand.is_number => String::new(),
        0 => voice.which_is(value_kind(&mode), &mode.result.new),
        _ => voice.which_is("number", &mode.result.new),
    };
    Entry::new(&[letter, mode.letter], format!("{} {value}{which}", mode.gets), "")
}

pub fn half_word(voice: &Voice) -> Entry {
    let mode = Mode::moving(voice);
    let (to, filling) = (voice.field(5, 1), voice.field(3, 2));
    let from = to ^ voice.field(2, 1);
    let spelling = [
        ("H", "half word"),
        [("L", "from the left half"), ("R", "from the right half")][from],
        [("L", "to the left half"), ("R", "to the right half")][to],
        [
            ("", ""),
            ("Z", "zeros in the other half"),
            ("O", "ones in the other half"),
            ("E", "extend: the other half is filled with this half's first bit"),
        ][filling],
        mode.letter,
    ];
    let (side, source) = (["left", "right"], &mode.operand);
    let which = voice.which_is(value_kind(&mode), &format!("{} {}", source.old, ["l", "r"][from]));
    let half = match (voice.field(0, 2), from) {
        (1, 0) => "0".to_owned(),
        (1, _) if source.is_number => source.name.clone(),
        (1, _) => format!("{}{which}", source.name),
        _ => format!("the {} half of {}{which}", side[from], source.name),
    };
    let is_self = voice.field(0, 2) == 3;
    let mut does = match (to, filling) {
        (1, 1) => format!("{} gets {half}", mode.result.name),
        _ => format!("the {} half of {} gets {half}", side[to], mode.result.name),
    };
    if filling > 0 && (to, filling) != (1, 1) {
        let filler = ["", "zeros", "ones", "copies of that half's first bit"][filling];
        does += &format!("; its {} half gets {filler}", side[1 - to]);
    }
    if is_self && (voice.is_general || voice.ac != 0) {
        let unless = voice.either(", unless it is number 0", "");
        does += &format!("; {} gets the whole result{unless}", voice.ac().name);
    }
    let note = match filling {
        0 => "The other half stays as it was. A half word is 18 bits, the size of an address.",
        _ => "A half word is 18 bits, the size of an address.",
    };
    Entry::new(&spelling, does, note)
}

pub fn exchange(voice: &Voice) -> Entry {
    let (ac, memory) = (voice.ac(), voice.memory());
    let [to_ac, to_memory] = [slot("pointer", &memory.old), slot("number", &ac.old)];
    let (ac, memory) = (ac.name, memory.name);
    let values = voice.either("", format!("; {ac} gets {to_ac}; {memory} gets {to_memory}"));
    Entry::new(&[("EXCH", "exchange")], format!("swaps {ac} with {memory}{values}"), "")
}

pub fn block_transfer(voice: &Voice) -> Entry {
    let (ac, e) = (voice.ac().old, &voice.e);
    let (from, to) = (format!("{ac} l"), format!("{ac} r"));
    let words = choose(
        &format!("{e} {to} <"),
        "1 word",
        &voice.counted(&format!("{e} {to} - 1 +"), "word"),
    );
    let (source, first) = (slot("word", &from), slot("word", &to));
    let value = voice.which_is("number", &format!("{from} old"));
    let actual = choose(
        &format!("{from} 1 + {to} ="),
        &format!("fills {words}, from {first} up, with {source}{value}"),
        &format!("copies {words}, from {source} up, to {first} up"),
    );
    let general =
        "with AC holding FROM,,TO, copies words from FROM up to TO up, until it has filled word E";
    Entry::new(
        &[("BLT", "block transfer")],
        voice.either(general, actual),
        "It copies the lowest word first, so a block may slide down over itself.\n\
         If TO is FROM+1, the first word is copied all the way up: that is how memory is cleared.",
    )
}

pub fn byte(voice: &Voice) -> Entry {
    let (ac, pointer) = (voice.ac().name, voice.memory());
    let (advances, loads) = (voice.opcode & 1 == 0 || voice.opcode == 0o133, voice.opcode < 0o136);
    let used = if advances { &pointer.new } else { &pointer.old };
    let holder = voice.word_at("", &format!("{used} ea"));
    let [size, position] = [format!("{used} l 100 / 100 %"), format!("{used} l 10000 /")];
    let byte = voice.either(
        "the byte that word E points to",
        format!(
            "the byte of {} that is {} from the right of {}",
            voice.counted(&size, "bit"),
            voice.counted(&position, "bit"),
            holder.name
        ),
    );
    let made =
        |word: &str| voice.either("", format!(", which makes that word {}", slot("number", word)));
    let advance =
        format!("moves the byte pointer in {} on by one byte{}", pointer.name, made(used));
    // After an interrupt, the flag First Part Done says that the pointer has moved already.
    let unless_moved = |moved: &str, unmoved: &str| {
        voice.either(moved, choose(&format!("{} {used} =", pointer.old), unmoved, moved))
    };
    let (letters, transfer) = match loads {
        true => (
            ("LDB", "load a byte"),
            format!("{ac} gets {byte}{}", voice.which_is("number", &voice.ac().new)),
        ),
        false => (
            ("DPB", "deposit a byte"),
            format!("{byte} gets the low bits of {ac}{}", made(&holder.new)),
        ),
    };
    let increment = ("I", "increment the byte pointer first");
    let (spelling, does) = match voice.opcode {
        0o133 => {
            (vec![("IBP", "increment a byte pointer")], unless_moved(&advance, super::NOTHING))
        }
        _ if advances => {
            (vec![increment, letters], unless_moved(&(advance + "; "), "") + &transfer)
        }
        _ => (vec![letters], transfer),
    };
    Entry::new(
        &spelling,
        does,
        "A byte is any run of bits in one word. A byte pointer is a word that gives its size,\n\
         its place in the word and that word's address; see POINT.",
    )
}
