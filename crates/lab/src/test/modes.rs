//! The modes that test heaps are made of.

use std::sync::{Arc, LazyLock};

use halfword_heap::ModeKind::{self, Headed, Sequence, Struct};
use halfword_heap::layout::MAX_MODES;
use halfword_heap::sketch::ModeTable;
use halfword_heap::{Dice, ModeId};

pub const INT: ModeId = ModeId::INT;
pub const PTR: ModeId = ModeId::PTR;
pub const DTPR: ModeId = ModeId::DTPR;
pub const REF: ModeId = ModeId::REF;
pub const ATOM: ModeId = ModeId::ATOM;
pub const CEXPR: ModeId = ModeId::CEXPR;
pub const STRING: ModeId = ModeId::STRING;
pub const TAG: ModeId = ModeId(8);
pub const LINK: ModeId = ModeId(9);
pub const NODE: ModeId = ModeId(10);
pub const CONS: ModeId = ModeId(11);
pub const BOX: ModeId = ModeId(12);
pub const ENTRY: ModeId = ModeId(13);
pub const RECORD: ModeId = ModeId(14);
pub const ROW: ModeId = ModeId(15);
pub const PAIRS: ModeId = ModeId(16);
pub const REFS: ModeId = ModeId(17);
pub const TABLE: ModeId = ModeId(18);
pub const NEST: ModeId = ModeId(19);
pub const CRATE: ModeId = ModeId(20);

pub const ALL: &[ModeId] = &[
    INT, PTR, DTPR, REF, ATOM, CEXPR, STRING, TAG, LINK, NODE, CONS, BOX, ENTRY, RECORD, ROW,
    PAIRS, REFS, TABLE, NEST, CRATE,
];

type Fields = &'static [(&'static str, ModeId)];

const DECLARED: &[(ModeId, &str, ModeKind, Fields)] = &[
    (TAG, "TAG", Headed, &[]),
    (LINK, "LINK", Headed, &[("next", PTR)]),
    (NODE, "NODE", Headed, &[("left", PTR), ("right", PTR), ("key", INT)]),
    (CONS, "CONS", Headed, &[("key", INT), ("kids", DTPR)]),
    (BOX, "BOX", Headed, &[("key", INT), ("item", REF)]),
    (ENTRY, "ENTRY", Struct, &[("key", INT), ("next", PTR)]),
    (
        RECORD,
        "RECORD",
        Struct,
        &[("next", PTR), ("x", INT), ("y", INT), ("item", REF), ("kids", DTPR)],
    ),
    (ROW, "ROW", Sequence, &[("item", PTR)]),
    (PAIRS, "PAIRS", Sequence, &[("item", DTPR)]),
    (REFS, "REFS", Sequence, &[("item", REF)]),
    (TABLE, "TABLE", Sequence, &[("key", INT), ("value", PTR)]),
    (NEST, "NEST", Struct, &[("first", ENTRY), ("item", REF), ("last", ENTRY)]),
    (CRATE, "CRATE", Headed, &[("nest", NEST), ("entry", ENTRY)]),
];

/// Every mode, by the numbers above. A finished case has only those that it uses, renumbered.
pub fn table() -> Arc<ModeTable> {
    static MODES: LazyLock<Arc<ModeTable>> = LazyLock::new(|| {
        let mut table = ModeTable::default();
        for &(mode, name, kind, fields) in DECLARED {
            let fields = fields.iter().map(|&(name, mode)| (name, mode, None));
            assert_eq!(table.declare(name, kind, fields), Ok(mode));
        }
        table.into()
    });
    MODES.clone()
}

/// The modes that [`large_table`] has beyond those. With them a heap has as many as it may.
pub fn further() -> impl Iterator<Item = ModeId> {
    (CRATE.0 + 1..MAX_MODES - 1).map(ModeId)
}

/// [`table`], and modes of every kind whose one or two fields are rows of assorted lengths.
pub fn large_table() -> Arc<ModeTable> {
    static MODES: LazyLock<Arc<ModeTable>> = LazyLock::new(|| {
        let (mut table, mut dice) = (Arc::unwrap_or_clone(table()), Dice::new(0));
        for mode in further() {
            let kind = [Struct, Headed, Headed, Sequence][dice.index(4)];
            let names = &["a", "b"][..1 + usize::from(dice.chance(70))];
            let field = |&name| {
                let length = dice.chance(60).then(|| dice.between(2, 6));
                let mode = [INT, PTR, PTR, DTPR, REF, ENTRY][dice.index(6)];
                (name, mode, length.filter(|_| mode != ENTRY))
            };
            let fields = Vec::from_iter(names.iter().map(field));
            assert_eq!(table.declare(&format!("M{}", mode.0), kind, fields), Ok(mode));
        }
        table.into()
    });
    MODES.clone()
}
