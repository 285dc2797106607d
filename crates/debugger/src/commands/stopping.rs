//! Commands that set, list and delete breakpoints and watchpoints.

use std::rc::Rc;

use halfword_pdp10::Addr;
use halfword_text::plural;

use super::looking;
use crate::Debugger;
use crate::condition::Condition;
use crate::error::{Result, fail};
use crate::points::{Point, Trigger};
use crate::route::Route;
use crate::text::{count, first_word, say, split_at_word};

/// There is a limit, since every point is tested whenever one of them is hit.
const MAX_POINTS: usize = 1000;

pub fn breakpoint(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let clauses = Clauses::of(arguments)?;
    let addr =
        if clauses.place.is_empty() { debugger.pc() } else { debugger.location(clauses.place)? };
    debugger.add_point(Trigger::Arrival(addr), None, &clauses, out)
}

pub fn watch(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let clauses = Clauses::of(arguments)?;
    let (kind, rest) = first_word(clauses.place);
    let (reads, writes, range) = match &*kind.to_lowercase() {
        "read" if !rest.is_empty() => (true, false, rest),
        "write" if !rest.is_empty() => (false, true, rest),
        "access" if !rest.is_empty() => (true, true, rest),
        _ => (false, true, clauses.place),
    };
    let (first, last) = debugger.range(range, 1)?;
    let route = match debugger.place_named(range) {
        Some(place) => Some(Rc::new(Route::new(range.to_owned(), place, debugger.moves()?))),
        None => None,
    };
    debugger.add_point(Trigger::Access { first, last, reads, writes }, route, &clauses, out)
}

pub fn list(debugger: &mut Debugger, kind: &str, out: &mut String) -> Result<()> {
    let is_kind = |name: &str| name.starts_with(&kind.to_lowercase());
    if !is_kind("breakpoints") && !is_kind("watchpoints") {
        // gdb's `info registers`.
        if is_kind("registers") {
            return looking::registers(debugger, "", out);
        }
        fail!("usage: points [break|watch]");
    }
    let is_wanted = |point: &&Point| match point.trigger {
        Trigger::Arrival(_) => is_kind("breakpoints"),
        Trigger::Access { .. } => is_kind("watchpoints"),
    };
    if debugger.points.is_empty() {
        say!(out, "There are no breakpoints or watchpoints.");
    }
    for point in debugger.points.iter().filter(is_wanted) {
        say!(out, "{}; hit {}", debugger.describe_point(point), plural(point.hits, "time"));
    }
    Ok(())
}

pub fn delete(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let is_all = arguments.is_empty() || arguments.eq_ignore_ascii_case("all");
    let words = arguments.split([' ', '\t', ',']).filter(|word| !word.is_empty() && !is_all);
    let numbers = words.map(count).collect::<Result<Vec<u64>>>()?;
    let exists = |number: &&u64| debugger.points.iter().any(|point| point.number == **number);
    if let Some(number) = numbers.iter().find(|number| !exists(number)) {
        fail!("there is no point {number}; `points` lists them");
    }
    let before = debugger.points.len();
    debugger.points.retain(|point| !is_all && !numbers.contains(&point.number));
    say!(out, "Deleted {}.", plural(before - debugger.points.len(), "point"));
    Ok(())
}

/// `PLACE if CONDITION count N`, where the last two are optional and in either order.
struct Clauses<'a> {
    place: &'a str,
    condition: Option<&'a str>,
    to_pass: u64,
}

impl<'a> Clauses<'a> {
    fn of(text: &'a str) -> Result<Clauses<'a>> {
        let (place, condition) = match split_at_word(text, "if") {
            Some((place, condition)) => (place, Some(condition)),
            None => (text, None),
        };
        let (place, early) = without_count(place)?;
        let (condition, late) = condition.map(without_count).transpose()?.unzip();
        match early.or(late.flatten()) {
            Some(0) => fail!("hits are counted from 1"),
            hit => Ok(Clauses { place, condition, to_pass: hit.map_or(0, |hit| hit - 1) }),
        }
    }
}

/// Takes `count N` off the end. A symbol may be called COUNT too, but no number follows it so.
fn without_count(text: &str) -> Result<(&str, Option<u64>)> {
    let Some((before, number)) = text.rsplit_once(char::is_whitespace) else {
        return Ok((text, None));
    };
    let before = before.trim_end();
    match before.rsplit_once(char::is_whitespace) {
        Some((rest, word)) if word.eq_ignore_ascii_case("count") => {
            Ok((rest.trim_end(), Some(count(number)?)))
        }
        _ => Ok((text, None)),
    }
}

impl Debugger {
    /// The number and the address of each breakpoint.
    pub fn numbered_breakpoints(&self) -> impl Iterator<Item = (u64, Addr)> {
        self.points.iter().filter_map(|point| match point.trigger {
            Trigger::Arrival(addr) => Some((point.number, addr)),
            Trigger::Access { .. } => None,
        })
    }

    /// The address of an instruction.
    pub(crate) fn location(&mut self, text: &str) -> Result<Addr> {
        let phase = self.phases().iter().find(|phase| phase.name.eq_ignore_ascii_case(text));
        match (self.names.symbol(text), phase) {
            // Code is not in the heap, so here a symbol comes before a heap's label.
            (Some(symbol), _) if symbol.name.eq_ignore_ascii_case(text) => {
                self.address(&text.to_uppercase())
            }
            (_, Some(phase)) => Ok(phase.entry),
            _ => self.address(text),
        }
    }

    /// Works the watchpoints' routes out again, if an edit has changed the run.
    pub(crate) fn refresh_routes(&mut self) -> Result<()> {
        if self.points.iter().any(|point| point.route.is_some()) {
            let moves = self.moves()?;
            let routes = self.points.iter_mut().flat_map(|point| &mut point.route);
            for route in routes.filter(|route| !Rc::ptr_eq(&route.moves, &moves)) {
                *route = Rc::new(Route::new(route.name.clone(), route.place, Rc::clone(&moves)));
            }
        }
        Ok(())
    }

    fn add_point(
        &mut self,
        trigger: Trigger,
        route: Option<Rc<Route>>,
        clauses: &Clauses,
        out: &mut String,
    ) -> Result<()> {
        if self.points.len() == MAX_POINTS {
            fail!("there are {MAX_POINTS} points already, which is the limit");
        }
        let mut point = Point::new(self.points_made + 1, trigger);
        (point.route, point.to_pass) = (route, clauses.to_pass);
        if let Some(text) = clauses.condition {
            let mut scope = self.scope(text)?;
            if let Trigger::Arrival(addr) = trigger {
                scope.pc = addr;
            }
            point.condition = Some(Condition::parse(text, &scope)?);
        }
        say!(out, "{}", self.describe_point(&point));
        self.points_made += 1;
        self.points.push(point);
        Ok(())
    }

    fn describe_point(&self, point: &Point) -> String {
        let number = point.number;
        let mut text = match point.trigger {
            Trigger::Arrival(addr) => format!("Breakpoint {number} at {}", self.names.code(addr)),
            Trigger::Access { first, last, reads, writes } => {
                let kind = match (reads, writes) {
                    (true, true) => "reads and writes",
                    (true, false) => "reads",
                    (false, _) => "writes",
                };
                let words = if let Some(route) = &point.route {
                    format!(
                        "{} ({}), wherever it moves",
                        route.name,
                        plural(route.place.words, "word")
                    )
                } else if first == last {
                    self.names.with_name(first, self.pc())
                } else {
                    format!("{first}..{last}")
                };
                format!("Watchpoint {number} on {kind} of {words}")
            }
        };
        if let Some(condition) = &point.condition {
            text += &format!(", if {}", condition.text);
        }
        if point.to_pass > 0 {
            text += &format!(", with {} to pass", plural(point.to_pass, "hit"));
        }
        text
    }
}
