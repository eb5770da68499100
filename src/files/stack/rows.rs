//! A stack as the rows of a Parquet file: `sample`, `t`, `x`, `u` and the scalars.

use std::io::{self, Write};
use std::iter::repeat_n;
use std::mem::take;

use polars::prelude::{Column, DataFrame, KeyValueMetadata, ParquetWriter, PolarsError};

use super::{Fill, Stack};

/// The rows that are held and compressed together: a few megabytes for each column.
const ROW_GROUP: usize = 1 << 19;

/// The rows that have not been written yet.
struct Rows {
    samples: Vec<i64>,
    /// `t`, `x`, `u` and the scalars.
    numbers: Vec<Vec<f64>>,
}

impl Rows {
    fn take(&mut self, stack: &Stack) -> io::Result<DataFrame> {
        let height = self.samples.len();
        let mut columns = vec![Column::new("sample".into(), take(&mut self.samples))];
        for (&name, values) in ["t", "x", "u"].iter().chain(stack.scalars).zip(self.numbers.iter_mut().map(take)) {
            columns.push(if name == "u" && stack.is_single {
                Column::new(name.into(), values.iter().map(|&value| value as f32).collect::<Vec<_>>())
            } else {
                Column::new(name.into(), values)
            });
        }
        DataFrame::new(height, columns).map_err(cause)
    }
}

fn cause(error: PolarsError) -> io::Error {
    io::Error::other(error.to_string())
}

pub(super) fn write(stack: &Stack, out: &mut (dyn Write + Send), fill: &mut Fill<'_>) -> io::Result<()> {
    let mut rows = Rows { samples: Vec::new(), numbers: vec![Vec::new(); 3 + stack.scalars.len()] };
    let about = KeyValueMetadata::from_static(vec![("about".into(), stack.about.into())]);
    // Polars has threads of its own, which would come on top of those that were asked for.
    let writer = ParquetWriter::new(out).set_parallel(false).with_key_value_metadata(Some(about));
    let mut writer = writer.batched(rows.take(stack)?.schema()).map_err(cause)?;
    fill(&mut |layer| {
        let cells = stack.x.len();
        for (&time, frame) in stack.t.iter().zip(layer.values.chunks(cells)) {
            let [t, x, u, scalars @ ..] = &mut rows.numbers[..] else { unreachable!("a stack has these columns") };
            rows.samples.extend(repeat_n(layer.sample, cells));
            t.extend(repeat_n(time, cells));
            x.extend(stack.x);
            u.extend(frame);
            scalars.iter_mut().zip(&layer.scalars).for_each(|(column, &value)| column.extend(repeat_n(value, cells)));
            if rows.samples.len() >= ROW_GROUP {
                writer.write_batch(&rows.take(stack)?).map_err(cause)?;
            }
        }
        Ok(())
    })?;
    if !rows.samples.is_empty() {
        writer.write_batch(&rows.take(stack)?).map_err(cause)?;
    }
    writer.finish().map(drop).map_err(cause)
}
