//! .SAV and .EXE.

use halfword_pdp10::files::{self, Error, Packing, read_image, write_exe, write_sav};
use halfword_pdp10::{Addr, Program, SymbolKind, Word};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{halves, program_of, random_image, symbol};

const WRITERS: [fn(&Program, Packing) -> Vec<u8>; 2] = [write_sav, write_exe];

fn read_words(words: &[Word]) -> Result<Program, Error> {
    read_image(&Packing::Data8.pack(words), None)
}

fn error_of(words: &[Word]) -> String {
    read_words(words).unwrap_err().to_string()
}

#[test]
fn each_packing_has_its_published_layout() {
    let word = [Word::new(0o123456_701235)];
    assert_eq!(Packing::Data8.pack(&word), [0x9D, 0x82, 0xBB, 0x9C, 0x02, 0, 0, 0]);
    assert_eq!(Packing::CoreDump.pack(&word), [0x29, 0xCB, 0xB8, 0x29, 0x0D]);
    assert_eq!(Packing::Ascii.pack(&word), [0x14, 0x72, 0x77, 0x02, 0xCE]);
    assert_eq!(Packing::Ascii.unpack(b"HELLO!"), [0o442131_446236, 0o204000_000000].map(Word::new));
}

#[test]
fn images_round_trip_with_the_packing_chosen_or_detected() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..60 {
        let program = random_image(&mut rng);
        for (write, &packing) in
            WRITERS.iter().flat_map(|w| Packing::ALL.iter().map(move |p| (w, p)))
        {
            let bytes = write(&program, packing);
            assert_eq!(read_image(&bytes, Some(packing)).as_ref(), Ok(&program));
            assert_eq!(read_image(&bytes, None).as_ref(), Ok(&program));
        }
    }
}

#[test]
fn all_of_memory_and_every_other_page_round_trip() {
    let full: Vec<_> = (0..1 << 18).map(|addr| (addr, halves(1, addr))).collect();
    let scattered: Vec<_> = (0..256).map(|nth| (nth * 1024, halves(1, nth))).collect();
    for program in [program_of(&full, 0o140), program_of(&scattered, 0o140)] {
        for write in WRITERS {
            assert!(read_image(&write(&program, Packing::CoreDump), None).unwrap() == program);
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_an_error_at_its_end() {
    let program = program_of(&[(0o1000, halves(1, 2)), (0o1001, halves(3, 4))], 0o1000);
    for write in WRITERS {
        for &packing in Packing::ALL {
            let bytes = write(&program, packing);
            // In ascii packing, a short last word is one whose NULs were dropped.
            let end = bytes.len() - if packing == Packing::Ascii { 4 } else { 0 };
            for length in (packing.word_bytes()..end).filter(|n| *n < 60 || n % 211 == 0) {
                let Err(Error::Binary { offset, .. }) = read_image(&bytes[..length], None) else {
                    panic!("{length} bytes in {packing} were taken for a program");
                };
                assert_eq!(offset, length);
            }
        }
    }
}

#[test]
fn foreign_files_are_named_as_such() {
    let error = |bytes: &[u8], packing| read_image(bytes, packing).unwrap_err().to_string();
    assert_eq!(error(b"", None), "byte offset 0: the file is empty");
    assert_eq!(
        error(b"#!/bin/sh\necho\n", None),
        "byte offset 0: this is not a .sav or .exe file in any packing"
    );
    let data8 = write_exe(&program_of(&[], 0o140), Packing::Data8);
    assert_eq!(
        error(&data8, Some(Packing::Ascii)),
        "byte offset 0: this is not a .sav or .exe file in ascii packing"
    );
}

#[test]
fn damage_is_reported_at_its_offset() {
    assert_eq!(
        error_of(&[halves(0o777777, 0o777), Word::ZERO, halves(0o200000, 5)]),
        "byte offset 16: 200000,,000005 is neither a block's header nor JRST START \
         (read in data8 packing)"
    );
    let map = |entries: &[Word]| [&[halves(0o1776, entries.len() as u32 + 1)], entries].concat();
    let (zeros, page_3) = (Word::ZERO, halves(0, 3));
    assert!(error_of(&map(&[zeros, halves(0, 0o1000)])).contains("16: page 1000 lies beyond"));
    assert!(error_of(&map(&[zeros, page_3, zeros, page_3])).contains("32: page 3 is mapped twice"));
    assert!(error_of(&[halves(0o1776, 1), halves(0o1774, 0)]).contains("8: directory block"));
    assert!(error_of(&[halves(0o1776, 1), halves(0o1777, 0)]).contains("001777,,000000 has no"));
}

#[test]
fn exe_blocks_without_data_and_512_pages_of_zeros_load() {
    let all_pages = Word::new(0o777 << 27);
    let directory = [
        vec![halves(0o1776, 1), halves(0o1774, 1), halves(0o1775, 1)],
        vec![halves(0o1776, 3), Word::ZERO, all_pages],
        vec![halves(0o1775, 3), halves(0, 0o254000), halves(0, 0o140), halves(0o1777, 1)],
    ];
    assert_eq!(read_words(&directory.concat()), Ok(program_of(&[], 0o140)));
}

#[test]
fn the_start_address_falls_back_on_word_120() {
    let mut program = program_of(&[(0o120, halves(0o2000, 0o1000))], 0);
    program.start = None;
    for write in WRITERS {
        let read = read_image(&write(&program, Packing::Ascii), None).unwrap();
        assert_eq!(read.start, Some(Addr::new(0o1000)));
    }
}

#[test]
fn bytes_that_are_a_program_in_two_packings_are_refused() {
    // As core dump this is a JRST; as data8, the header of a block.
    let mut bytes = vec![0x56, 0x00, 0x00, 0xFF, 0x0F, 0, 0, 0];
    let header = Packing::Data8.unpack(&bytes)[0];
    let count = (1 << 18) - header.left() as usize;
    bytes.extend(Packing::Data8.pack(&vec![halves(0, 1); count]));
    bytes.extend(Packing::Data8.pack(&[halves(0o254000, 0o1000), halves(0, 1)]));
    assert_eq!(read_image(&bytes, None), Err(Error::Ambiguous(Packing::Data8, Packing::CoreDump)));
    assert_eq!(read_image(&bytes, Some(Packing::Data8)).unwrap().words.len(), count);
    // Without the word of rubbish at the end, only one reading explains the whole file.
    assert_eq!(read_image(&bytes[..bytes.len() - 8], None).unwrap().words.len(), count);
}

#[test]
fn the_table_at_word_116_becomes_symbols() {
    let radix50 = |flags: u64, name: &str| {
        let digit = |c| " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.$%".find(c).unwrap() as u64;
        Word::new(flags << 30 | name.chars().fold(0, |code, c| code * 40 + digit(c)))
    };
    let table = [("MAIN", 0, 0o140), ("P", 0o10, 0o17), ("K%", 0o50, 0o200), ("GO.1", 4, 0o200)];
    let pairs =
        table.iter().flat_map(|&(name, flags, value)| [radix50(flags, name), halves(0, value)]);
    let mut words: Vec<_> = (0o3000..).zip(pairs).collect();
    words.push((0o116, halves(0o777770, 0o3000)));
    let symbols_of = |words: &[(u32, Word)]| {
        read_image(&write_sav(&program_of(words, 0o200), Packing::Data8), None).unwrap().symbols
    };
    let expected = [
        symbol("GO.1", 0o200, SymbolKind::Label),
        symbol("P", 0o17, SymbolKind::Value),
        symbol("K%", 0o200, SymbolKind::Hidden),
    ];
    assert_eq!(symbols_of(&words), expected);
    words[2].1 = radix50(0o10, "A B");
    assert_eq!(symbols_of(&words), []);
}

#[test]
fn a_later_sav_block_overwrites_an_earlier_one() {
    let block = |word| [Word::from_halves(0o777777, 0o777), Word::new(word)];
    let file = [&block(1)[..], &block(2), &[Word::from_halves(0o254000, 0o1000)]].concat();
    let program = read_image(&Packing::Data8.pack(&file), None).unwrap();
    assert_eq!(program.words.into_values().collect::<Vec<_>>(), [Word::new(2)]);
}

#[test]
fn a_last_word_that_has_lost_its_nuls_is_padded() {
    let program = program_of(&[(0o1000, halves(1, 2))], 0o1000);
    for (write, dropped) in WRITERS.into_iter().zip([1, 4]) {
        let mut bytes = write(&program, Packing::Ascii);
        assert!(bytes.drain(bytes.len() - dropped..).all(|byte| byte == 0));
        assert_eq!(read_image(&bytes, None).as_ref(), Ok(&program));
    }
}

#[test]
fn a_saved_job_gets_word_41_back_from_word_122() {
    let word_41 = |words: &[(u32, Word)]| {
        let read = read_image(&write_sav(&program_of(words, 0o140), Packing::Ascii), None);
        read.unwrap().words.get(&Addr::new(0o41)).copied()
    };
    let (start, handler) = ((0o120, halves(0o200, 0o140)), halves(0o264000, 0o150));
    assert_eq!(word_41(&[start, (0o122, handler)]), Some(handler));
    assert_eq!(word_41(&[(0o122, handler)]), None);
    assert_eq!(word_41(&[(0o41, halves(1, 1)), start, (0o122, handler)]), Some(halves(1, 1)));
}

#[test]
fn an_uncompressed_sav_is_core_from_word_74_on() {
    let mut core = [Word::ZERO; 0o200];
    core[0o120..0o123].copy_from_slice(&[halves(0o200, 0o150), halves(0, 0o200), halves(7, 7)]);
    core[0o150] = halves(0o047000, 0o12);
    let program = read_words(&core[0o74..]).unwrap();
    assert_eq!(program.start, Some(Addr::new(0o150)));
    assert_eq!([0o41, 0o150].map(|at| program.words[&Addr::new(at)]), [core[0o122], core[0o150]]);
}

#[test]
fn a_high_segment_gives_its_job_data_and_joins_a_low_one() {
    let mut file = [(0o200, 0o400010), (0o264000, 0o150), (0o177, 0o1777), (9, 0o400011), (1, 2)]
        .map(|(left, right)| halves(left, right))
        .to_vec();
    file.extend([Word::ZERO, Word::ZERO, Word::ZERO, halves(0o047000, 0o12)]);
    for &packing in Packing::ALL {
        let high = files::read_high_segment(&packing.pack(&file), None).unwrap();
        let addresses = [0o120, 0o41, 0o133, 0o137, 0o400010, 0o124, 0o115];
        let (reenter, size) = (halves(0, 0o400011), halves(9, 0o401777));
        let expected = [file[0], file[1], file[2], file[4], file[8], reenter, size];
        assert_eq!(addresses.map(|at| high.words[&Addr::new(at)]), expected);
        assert_eq!(high.start, Some(Addr::new(0o400010)));
        assert!(files::needs_low_segment(&high));
        let both = files::join_segments(program_of(&[(0o177, file[4])], 0o150), high);
        assert_eq!((both.words[&Addr::new(0o177)], both.start), (file[4], Some(Addr::new(0o150))));
        let again = read_image(&write_exe(&both, packing), None).unwrap();
        assert_eq!(again.high_segment, Some(Addr::new(0o400000)..=Addr::new(0o400777)));
    }
    let read = |file: &[Word]| files::read_high_segment(&Packing::Data8.pack(file), None);
    assert!(read(&file[..8]).unwrap_err().to_string().contains("the 9 words that its header"));
    file[7] = halves(0o600, 0);
    assert_eq!(read(&file).unwrap().words[&Addr::new(0o600010)], file[8]);
    assert!(files::read_high_segment("Dear reader, ".repeat(9).as_bytes(), None).is_err());
}
