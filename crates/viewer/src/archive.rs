//! The page's data: columns of numbers, deflated together. `page/archive.js` reads them.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;

/// Numbers of one kind, in LEB128. Like beside like is what deflates well.
#[derive(Default)]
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
        self.push((change << 1 ^ change >> 63) as u64);
    }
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
#[derive(Default)]
pub struct Archive(Vec<Column>);

impl Archive {
    pub fn add(&mut self, column: Column) -> ColumnId {
        self.0.push(column);
        ColumnId(self.0.len() - 1)
    }

    /// The archive as base64, in which no text of a user's can be taken for markup.
    pub fn finish(mut self, manifest: &impl Serialize) -> io::Result<String> {
        self.add(Column(serde_json::to_vec(manifest)?));
        let mut deflater = ZlibEncoder::new(Vec::new(), Compression::default());
        for Column(bytes) in &self.0 {
            deflater.write_all(&Column::from_iter([bytes.len() as u64]).0)?;
            deflater.write_all(bytes)?;
            // A new block gets codes of its own.
            deflater.flush()?;
        }
        Ok(BASE64_STANDARD.encode(deflater.finish()?))
    }
}
