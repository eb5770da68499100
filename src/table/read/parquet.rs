//! Parquet, through polars.

use std::io::Cursor;

use polars::prelude::{Column, DataType, ParquetReader, PolarsError, PolarsResult, SerReader};

use super::field::Field;
use super::source::check_size;
use super::{Fault, Sheet};

pub(super) fn read(bytes: Vec<u8>) -> Result<Sheet, Fault> {
    let broken = |cause: PolarsError| Fault::new(format!("it cannot be read as Parquet: {cause}"));
    let decode = move || {
        let mut reader = ParquetReader::new(Cursor::new(bytes));
        // The data is compressed, so the size of the file says little about the memory it needs.
        check_size(reader.num_rows().map_err(broken)?, reader.schema().map_err(broken)?.len())?;
        let frame = reader.finish().map_err(broken)?;
        let fields = frame.columns().iter().map(field).collect::<PolarsResult<_>>().map_err(broken)?;
        Ok(Sheet { fields, ..Sheet::default() })
    };
    // Polars panics on some damaged files, and on types that it was built without.
    std::panic::catch_unwind(decode).unwrap_or_else(|_| Err(Fault::new("it cannot be read as Parquet")))
}

fn field(column: &Column) -> PolarsResult<Field> {
    let (name, kind) = (column.name().as_str(), column.dtype());
    if kind.is_integer() || kind.is_float() {
        let numbers = column.cast(&DataType::Float64)?;
        return Ok(Field::of_numbers(name, numbers.f64()?.iter().map(|value| value.unwrap_or(f64::NAN)).collect()));
    }
    let mut field = Field::new(name);
    if kind.is_string() {
        column.str()?.iter().for_each(|text| field.push_text(text.unwrap_or_default()));
    } else {
        let placeholder = format!("<{kind}>");
        (0..column.len()).for_each(|_| field.push_text(&placeholder));
    }
    Ok(field)
}
