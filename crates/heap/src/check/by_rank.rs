//! Pairs a marked heap: a space's nth live word must be its nth word in use afterwards.

use halfword_pdp10::Addr;

use super::outcome::Violation;
use super::pairing::Pairing;

pub fn pair(pairing: &mut Pairing<'_>) -> Result<(), Violation> {
    let before = pairing.before;
    let is_movable = |addr: &Addr| addr.page() >= before.relpag;
    for (fixed, ..) in before.live().take_while(|(addr, ..)| !is_movable(addr)) {
        pair_word(pairing, fixed, fixed)?;
    }
    for (index, space) in before.spaces.iter().enumerate() {
        let live = space.addresses().filter(is_movable).filter(|&old| before.mark(old).is_live());
        let in_use = pairing.after.spaces[index].addresses().filter(is_movable);
        let live: Vec<Addr> = live.collect();
        let in_use: Vec<Addr> = in_use.filter(|&new| !pairing.is_free(new)).collect();
        let (name, had, has) = (&space.name, live.len(), in_use.len());
        let may_drop = space.reserve.min(0).unsigned_abs() as usize;
        if has > had || had - has > may_drop {
            let fault = if has > had { "leaked" } else { "lost" };
            let differs = |&(&old, &new): &(&Addr, &Addr)| pairing.check_data(old, new).is_err();
            let first_difference = live.iter().zip(&in_use).find(differs).map(|(_, &new)| new);
            return Err(Violation {
                message: format!(
                    "space {name} has {fault} words: from RELPAG up, {had} were live, \
                     and {has} are in use"
                ),
                at: first_difference.or(in_use.get(had).copied()),
            });
        }
        live.into_iter().zip(in_use).try_for_each(|(old, new)| pair_word(pairing, old, new))?;
    }
    let mut pairs = before.live().filter_map(|(old, ..)| Some((old, pairing.new_address(old)?)));
    pairs.try_for_each(|(old, new)| pairing.check_data(old, new))
}

fn pair_word(pairing: &mut Pairing<'_>, old: Addr, new: Addr) -> Result<(), Violation> {
    let lost = |why| Violation::at(new, format!("the live word at {old} is lost: {why}"));
    pairing.pair(old, new).map_err(lost)
}
