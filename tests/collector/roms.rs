//! The ROMs in `roms/` are what `asm/` assembles to, and keep to the interface.

use std::fs;

use halfword_heap::layout;
use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::support::{ecl, repository, run_in};

#[test]
fn no_rom_is_stale() {
    let names = |folder: &str| -> Vec<String> {
        let entries = fs::read_dir(repository().join(folder)).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    };
    let roms = names("roms");
    for collector in halfword_reference::all_collectors() {
        assert!(roms.contains(&format!("{}.rom", collector.name())), "{collector:?} has no ROM");
    }
    for rom in roms {
        let stem = rom.strip_suffix(".rom").unwrap();
        let mut sources = names("asm").into_iter().map(|folder| format!("asm/{folder}/{stem}.mac"));
        let source = sources.find(|source| repository().join(source).exists()).unwrap();
        let fresh = run_in(repository(), &format!("asm {source} -o -"));
        assert_eq!(fresh.stderr, "", "{source} must assemble without a warning");
        let stored = fs::read_to_string(repository().join("roms").join(&rom)).unwrap();
        assert!(
            fresh.stdout == stored,
            "{rom} is stale: see \"The manual\" in docs/development.md"
        );
    }
}

#[test]
fn the_interface_agrees_with_the_host() {
    let rom = ecl();
    let symbol = |name: &str| rom.program().symbol(name).unwrap().right();
    let addresses = [
        ("ROM", layout::ROM),
        ("TYPES", layout::TYPES),
        ("MODES", layout::MODES),
        ("QMAP", layout::QMAP),
        ("SMCODE", layout::SMCODE),
        ("SMHEAD", layout::SMHEAD),
        ("SMFREE", layout::SMFREE),
        ("SMPLAN", layout::SMPLAN),
        ("SMREQS", layout::SMREQS),
        ("NSPACE", layout::NSPACE),
        ("RELPAG", layout::RELPAG),
        ("HIPAGE", layout::HIPAGE),
        ("TOPPAG", layout::TOPPAG),
        ("ROOTS", layout::ROOTS),
        ("MARKED", layout::MARKED),
        ("GRAIN", layout::GRAIN),
        ("LACKS", layout::LACKS),
        ("MAXPAG", layout::MAXPAG),
        ("DIRNUM", layout::DIRNUM),
        ("DIRSIZ", layout::DIRSIZ),
        ("DIRLOC", layout::DIRLOC),
        ("SCRATCH", layout::SCRATCH),
        ("LOMAP", layout::LOMAP),
        ("HIMAP", layout::HIMAP),
        ("NOLINK", layout::END_OF_LIST),
    ];
    for (name, addr) in addresses {
        assert_eq!(Addr::new(symbol(name)), addr, "{name}");
    }
    assert_eq!(symbol("PAGESZ"), PAGE_WORDS);
    assert_eq!(symbol("MAXSPC") as usize, layout::MAX_SPACES);
    assert_eq!(symbol("MAPSPN"), layout::BITS_PER_MAP_WORD);
    assert_eq!(symbol("MAXDIR"), layout::MAX_DIRECTORY_WORDS);
}

#[test]
fn the_collector_is_no_larger_than_the_papers() {
    let rom = ecl();
    assert!(rom.compactor_words() <= 900, "{}", rom.compactor_words());
    assert!(rom.program().words.len() <= 1800, "{}", rom.program().words.len());

    let is_marker_or_sweep = |&addr: &Addr| {
        let (file, ..) = rom.program().source_at(addr).unwrap();
        file.ends_with("mark.mac") || file.ends_with("sweep.mac")
    };
    let others = rom.program().words.keys().filter(|addr| !is_marker_or_sweep(addr));
    assert_eq!(rom.compactor_words(), others.count());
}
