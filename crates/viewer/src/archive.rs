//! The page's data: columns of numbers, one after another. `page/archive.js` reads them.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::DeflateEncoder;
use serde::Serialize;

/// Level 6 would save 6% of the page, and take three times as long.
const DEFLATE_LEVEL: u32 = 2;

/// Numbers of one kind, in LEB128. Like beside like is what deflates well.
#[derive(Clone, Debug, Default)]
pub struct Column(Vec<u8>);

impl Column {
    pub fn push(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
    }

    /// Pushes the difference from `previous`, which then becomes `number`.
    pub fn push_change(&mut self, previous: &mut i64, number: impl Into<i64>) {
        let number = number.into();
        let change = number - std::mem::replace(previous, number);
        self.push(fold_sign(change));
    }
}

/// Moves the sign to the lowest bit, so that a small negative number is short too.
pub fn fold_sign(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

impl<T: Into<u64>> FromIterator<T> for Column {
    fn from_iter<I: IntoIterator<Item = T>>(numbers: I) -> Column {
        let mut column = Column::default();
        numbers.into_iter().for_each(|number| column.push(number));
        column
    }
}

/// How the manifest refers to a column: by its place in the archive.
#[derive(Clone, Copy, Serialize)]
pub struct ColumnId(usize);

/// Columns, each after its length in bytes. The last is the manifest, as JSON.
#[derive(Clone, Debug, Default)]
pub struct Archive(Vec<Column>);

impl Archive {
    pub fn add(&mut self, column: Column) -> ColumnId {
        self.0.push(column);
        ColumnId(self.0.len() - 1)
    }

    pub fn finish(mut self, manifest: &impl Serialize) -> Archive {
        self.add(Column(serde_json::to_vec(manifest).expect("its keys are text or numbers")));
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for Column(column) in &self.0 {
            bytes.extend(Column::from_iter([column.len() as u64]).0);
            bytes.extend(column);
        }
        bytes
    }

    /// The bytes, deflated and in base64, in which no text of a user's can be taken for markup.
    pub fn text(&self) -> String {
        let mut deflater = DeflateEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL));
        let stream = deflater.write_all(&self.bytes()).and_then(|()| deflater.finish());
        BASE64_STANDARD.encode(stream.expect("writing to memory cannot fail"))
    }
}
