//! The table of pseudo-ops, and the small ones.

use crate::conditional::Test;
use crate::diagnostic::Severity;
use crate::listing::{Control, Expansions};
use crate::macros;
use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::{ends_line, ends_statement};
use crate::source::Span;
use crate::statement::Flow;
use crate::symbols::{Instruction, Operator, Role};
use crate::universal::INSERT_INSTEAD;
use crate::value::Value;

/// A pseudo-op that makes words, and so may also stand in an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Data {
    Ascii,
    Asciz,
    Sixbit,
    Exp,
    Dec,
    Oct,
    Byte,
    Point,
    Xwd,
    Iowd,
    Radix50,
}

/// A pseudo-op that moves the location, and so may not stand in a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Loc,
    Reloc,
    Org,
    Phase,
    Dephase,
    Block,
    Lit,
    Var,
    End,
}

#[derive(Clone, Copy)]
pub enum Directive {
    Data(Data),
    Storage(Storage),
    If(Test),
    Listing(Control),
    Define,
    Repeat,
    Irp,
    Irpc,
    Stopi,
    Opdef,
    Syn,
    Purge,
    Suppress,
    Integer,
    Array,
    Radix,
    Insert,
    Library,
    Private,
    Tape,
    Comment,
    Title,
    Printx,
    /// It and the rest of its line have no effect on an absolute program.
    Ignored,
    Extern,
    NeedsLinker,
    Search,
    Universal,
}

#[rustfmt::skip]
pub const DIRECTIVES: &[(&str, Directive)] = {
    use self::{Data as D, Storage as S};
    use Directive::*;
    &[
        ("ASCII", Data(D::Ascii)), ("ASCIZ", Data(D::Asciz)), ("SIXBIT", Data(D::Sixbit)),
        ("EXP", Data(D::Exp)), ("DEC", Data(D::Dec)), ("OCT", Data(D::Oct)),
        ("BYTE", Data(D::Byte)), ("POINT", Data(D::Point)), ("XWD", Data(D::Xwd)),
        ("IOWD", Data(D::Iowd)), ("RADIX50", Data(D::Radix50)), ("SQUOZE", Data(D::Radix50)),

        ("LOC", Storage(S::Loc)), ("RELOC", Storage(S::Reloc)), (".ORG", Storage(S::Org)),
        ("PHASE", Storage(S::Phase)), ("DEPHASE", Storage(S::Dephase)),
        ("BLOCK", Storage(S::Block)), ("LIT", Storage(S::Lit)), ("VAR", Storage(S::Var)),
        ("END", Storage(S::End)),

        ("IFE", If(Test::Sign([false, true, false]))), ("IFN", If(Test::Sign([true, false, true]))),
        ("IFL", If(Test::Sign([true, false, false]))), ("IFGE", If(Test::Sign([false, true, true]))),
        ("IFG", If(Test::Sign([false, false, true]))), ("IFLE", If(Test::Sign([true, true, false]))),
        ("IF1", If(Test::Pass(1))), ("IF2", If(Test::Pass(2))),
        ("IFDEF", If(Test::Defined(true))), ("IFNDEF", If(Test::Defined(false))),
        ("IFB", If(Test::Blank(true))), ("IFNB", If(Test::Blank(false))),
        ("IFIDN", If(Test::Identical(true))), ("IFDIF", If(Test::Identical(false))),
        (".IF", If(Test::Attribute(true))), (".IFN", If(Test::Attribute(false))),

        ("LIST", Listing(Control::Show(true))), ("XLIST", Listing(Control::Show(false))),
        ("LALL", Listing(Control::Expansions(Expansions::All))),
        ("XALL", Listing(Control::Expansions(Expansions::WithWords))),
        ("SALL", Listing(Control::Expansions(Expansions::None))),
        ("PAGE", Listing(Control::Page)), ("NOSYM", Listing(Control::NoSymbols)),

        ("DEFINE", Define), ("REPEAT", Repeat), ("IRP", Irp), ("IRPC", Irpc), ("STOPI", Stopi),
        ("OPDEF", Opdef), ("SYN", Syn), ("PURGE", Purge), ("SUPPRESS", Suppress),
        ("INTEGER", Integer), ("ARRAY", Array), ("RADIX", Radix), (".INSERT", Insert),
        ("TAPE", Tape), ("COMMENT", Comment), ("TITLE", Title), ("PRINTX", Printx),
        (".LIBRARY", Library), (".PRIVATE", Private),

        ("SUBTTL", Ignored), ("REMARK", Ignored), ("INTERN", Ignored), ("ENTRY", Ignored),
        ("ASUPPRESS", Ignored), ("XPUNGE", Ignored), ("PASS2", Ignored), ("MLON", Ignored),
        ("MLOFF", Ignored), ("RIM", Ignored), ("RIM10", Ignored), ("RIM10B", Ignored),
        (".CREF", Ignored), (".XCREF", Ignored), (".NODDT", Ignored), (".DIRECTIVE", Ignored),
        (".HWFRMT", Ignored), (".MFRMT", Ignored),

        ("EXTERN", Extern), ("HISEG", NeedsLinker), ("TWOSEG", NeedsLinker),
        ("PRGEND", NeedsLinker), (".PSECT", NeedsLinker), (".ENDPS", NeedsLinker),
        (".REQUIRE", NeedsLinker), (".REQUEST", NeedsLinker), (".TEXT", NeedsLinker),
        (".LINK", NeedsLinker), (".LNKEND", NeedsLinker), (".COMMON", NeedsLinker),
        (".ASSIGN", NeedsLinker), ("SEARCH", Search), ("UNIVERSAL", Universal),
    ]
};

impl Pass<'_, '_> {
    pub fn directive(&mut self, directive: Directive, name: &Name) -> Parsed<Flow> {
        match directive {
            Directive::Data(data) => self.data(data)?,
            Directive::Storage(storage) => self.storage(storage, name)?,
            Directive::If(test) => self.conditional(test)?,
            Directive::Listing(control) => self.reader.listing.control(control),
            Directive::Define => self.define_macro()?,
            Directive::Repeat => self.repeat(name)?,
            Directive::Irp => self.irp(name, macros::list_items)?,
            Directive::Irpc => self.irp(name, macros::characters)?,
            Directive::Stopi => self.stopi(name)?,
            Directive::Opdef => self.opdef()?,
            Directive::Syn => self.synonym()?,
            Directive::Purge => self.each_name(Self::purge)?,
            Directive::Suppress => self.each_name(Self::suppress)?,
            Directive::Integer => self.each_name(|pass, name| pass.request_variable(&name, 1))?,
            Directive::Array => self.arrays()?,
            Directive::Radix => self.set_radix()?,
            Directive::Insert => self.insert(name)?,
            Directive::Library => _ = self.library_file(name.span.start),
            Directive::Private => self.private_names()?,
            Directive::Tape => self.reader.skip_file(),
            Directive::Comment => self.skip_text()?,
            Directive::Title => self.reader.listing.title = self.rest_of_line(),
            Directive::Printx => {
                let message = self.rest_of_line();
                self.report(Problem::new(Severity::Note, name.span, message));
            }
            Directive::Ignored => self.reader.skip_line(),
            Directive::Extern => self.externals(name)?,
            Directive::NeedsLinker => {
                self.refuse(name.span, &name.to_string());
                self.reader.skip_line();
            }
            Directive::Search => self.search()?,
            Directive::Universal => {
                let problem = Problem::error(name.span, "this assembler makes no universal files");
                return self.abort(problem.help(INSERT_INSTEAD));
            }
        }
        use Directive::{Define, If, Insert, Irp, Irpc, Repeat, Tape};
        let continues = matches!(directive, If(_) | Define | Repeat | Irp | Irpc | Insert | Tape);
        Ok(if continues { Flow::Continue } else { Flow::Done })
    }

    fn rest_of_line(&mut self) -> String {
        self.reader.skip_blanks();
        let text = self.reader.take_while(|code| !ends_line(code));
        self.files.map.spelling(&text).trim_end().to_owned()
    }

    fn set_radix(&mut self) -> Parsed {
        let radix = self.in_radix(10, |pass| pass.early_value("the radix", 2..=10))?;
        self.radix = radix.word.right();
        Ok(())
    }

    /// `OPDEF name [statement]`.
    fn opdef(&mut self) -> Parsed {
        let name = self.expect_name()?;
        self.expect(b'[')?;
        let mut value = self.first_word_of(Self::read_statement)?;
        if !self.is_first() && value.is_unknown() {
            // The cause has been reported, and need not be again at each use.
            value = Value::default();
        }
        self.define_operator(&name, Operator::Instruction(Instruction::plain(value)));
        self.expect(b']')
    }

    /// `ARRAY A,B[size],C[size]`.
    fn arrays(&mut self) -> Parsed {
        let mut names = Vec::new();
        loop {
            names.push(self.expect_name()?);
            if self.accept(b',') {
                continue;
            }
            self.expect(b'[')?;
            let size = self.early_value("the size of an array", 0..=0o777777)?;
            self.expect(b']')?;
            names.drain(..).for_each(|name| self.request_variable(&name, size.word.right()));
            if !self.accept(b',') {
                return Ok(());
            }
        }
    }

    /// Refuses EXTERN, but defines its names so that their uses are not further errors.
    fn externals(&mut self, directive: &Name) -> Parsed {
        if ends_statement(self.reader.skip_blanks()) {
            self.refuse(directive.span, "EXTERN");
            return Ok(());
        }
        self.each_name(|pass, name| {
            if pass.is_job_data(&name) {
                return;
            }
            pass.refuse(name.span, &format!("EXTERN `{name}`"));
            if !pass.is_symbol(&name) {
                pass.define(&name, Value::default(), Role::Assigned, true);
            }
        })
    }

    pub fn refuse(&mut self, span: Span, what: &str) {
        let problem = Problem::error(span, format!("{what} needs a linker"));
        self.report(problem.help("this assembler makes absolute programs, in one piece"));
    }
}
