//! NumPy's NPY format, as a structured array with a field for each column.

use std::io::{self, Write};

use super::{Cells, Table};

impl Table {
    pub(super) fn write_npy(&self, out: &mut dyn Write) -> io::Result<()> {
        let (types, sizes): (Vec<_>, Vec<_>) = self.columns.iter().map(|column| field_type(&column.cells)).unzip();
        let fields: Vec<_> = (self.columns.iter().zip(types))
            .map(|(column, kind)| format!("('{}', '{kind}')", python_escaped(&column.name)))
            .collect();
        let description =
            format!("{{'descr': [{}], 'fortran_order': False, 'shape': ({},), }}", fields.join(", "), self.rows());
        write_header(out, &description)?;
        let mut record = Vec::new();
        for row in 0..self.rows() {
            record.clear();
            for (column, size) in self.columns.iter().zip(&sizes) {
                let end = record.len() + size;
                match &*column.cells {
                    Cells::Numbers(values) => record.extend(values[row].to_le_bytes()),
                    Cells::Integers(values) => record.extend(values[row].to_le_bytes()),
                    Cells::Text(values) => record.extend(values[row].chars().flat_map(|c| u32::from(c).to_le_bytes())),
                }
                record.resize(end, 0);
            }
            out.write_all(&record)?;
        }
        Ok(())
    }
}

/// NumPy's name for the type of a column, and its size in bytes.
fn field_type(cells: &Cells) -> (String, usize) {
    match cells {
        Cells::Numbers(_) => ("<f8".into(), 8),
        Cells::Integers(_) => ("<i8".into(), 8),
        Cells::Text(values) => {
            let longest = values.iter().map(|text| text.chars().count()).fold(1, usize::max);
            (format!("<U{longest}"), 4 * longest)
        }
    }
}

/// The header is a Python literal, and escapes keep it ASCII whatever the names are.
fn python_escaped(name: &str) -> String {
    name.chars()
        .map(|c| match c {
            ' '..='~' if c != '\'' && c != '\\' => c.to_string(),
            _ => format!("\\U{:08x}", u32::from(c)),
        })
        .collect()
}

/// Writes a version 1.0 header, padded so that the data start at a multiple of 64 bytes.
pub(crate) fn write_header(out: &mut dyn Write, description: &str) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let preamble = MAGIC.len() + size_of::<u16>();
    let length = (preamble + description.len() + 1).next_multiple_of(64) - preamble;
    let stored = u16::try_from(length).map_err(|_| io::Error::other("the column names do not fit an NPY header"))?;
    out.write_all(MAGIC)?;
    out.write_all(&stored.to_le_bytes())?;
    writeln!(out, "{description:<0$}", length - 1)
}
