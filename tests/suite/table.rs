//! Tables and the files they are saved as.

use std::fs;

use shockhull::{Error, Result, Table};

fn sample() -> Result<Table> {
    Table::new().with("x", vec![0.5])?.with_integers("n", vec![-1])?.with_text("k", ["aρ"])
}

fn csv(table: &Table) -> String {
    let mut bytes = Vec::new();
    table.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn columns_must_have_new_names_and_one_length() -> Result<()> {
    let refusal = |name, values| sample().unwrap().with(name, values).unwrap_err().to_string();
    assert_eq!(refusal("x", vec![1.0]), "the table already has a column \"x\"");
    assert_eq!(refusal("u", vec![]), "the column \"u\" has length 0, but the others have length 1");
    assert_eq!(sample()?.names(), ["x", "n", "k"]);
    assert_eq!(sample()?.column("k"), None);
    Ok(())
}

#[test]
fn concat_appends_rows_of_matching_tables_only() -> Result<()> {
    let table = sample()?;
    assert_eq!(csv(&Table::concat(&[table.clone(), table.clone()])?), "x,n,k\n0.5,-1,aρ\n0.5,-1,aρ\n");
    assert_eq!(table.rows(), 1);
    let numbers = Table::new().with("x", vec![1.0])?;
    assert!(Table::concat(&[numbers.clone(), table]).is_err());
    assert!(Table::concat(&[numbers, Table::new().with_integers("x", vec![1])?]).is_err());
    Ok(())
}

#[test]
fn csv_numbers_read_back_exactly() -> Result<()> {
    let mut values: Vec<_> = (1..20_000).map(|i| f64::from(i).sin() * 10_f64.powi(i % 600 - 300)).collect();
    values.extend([-0.0, 5e-324, f64::MAX, f64::NEG_INFINITY]);
    let text = csv(&Table::new().with("x", values.clone())?);
    let read = text.lines().skip(1).map(|line| line.parse::<f64>().unwrap().to_bits());
    assert!(read.eq(values.into_iter().map(f64::to_bits)));
    assert_eq!(csv(&Table::new().with("x", vec![0.1, f64::NAN])?), "x\n0.1\n\"\"\n");
    Ok(())
}

#[test]
fn csv_text_is_quoted_and_defused() -> Result<()> {
    let table = Table::new().with_text("@k", ["a,b", "say \"u\"", "a\nb", "=1+1", "-x,y", "-1.5"])?;
    assert_eq!(csv(&table), "'@k\n\"a,b\"\n\"say \"\"u\"\"\"\n\"a\nb\"\n'=1+1\n\"'-x,y\"\n-1.5\n");
    Ok(())
}

#[test]
fn npy_has_the_bytes_that_numpy_writes() -> Result<()> {
    // From numpy.save of array([(0.5, -1, 'aρ')], dtype=[('x', '<f8'), ('n', '<i8'), ('k', '<U2')]).
    let header = "{'descr': [('x', '<f8'), ('n', '<i8'), ('k', '<U2')], 'fortran_order': False, 'shape': (1,), }";
    let record = b"\0\0\0\0\0\0\xe0?\xff\xff\xff\xff\xff\xff\xff\xffa\0\0\0\xc1\x03\0\0";
    let expected = [b"\x93NUMPY\x01\0v\0", format!("{header:117}\n").as_bytes(), record].concat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.NPY");
    sample()?.save(&path)?;
    assert_eq!(fs::read(path).unwrap(), expected);
    Ok(())
}

#[test]
fn display_aligns_the_first_and_last_rows() -> Result<()> {
    assert_eq!(sample()?.to_string(), "  x   n  k\n0.5  -1  aρ");
    let long = Table::new().with_integers("n", (1..=100).collect())?;
    assert_eq!(long.to_string(), "  n\n  1\n  2\n  3\n  4\n  5\n  …\n 96\n 97\n 98\n 99\n100\n(100 rows)");
    Ok(())
}

#[test]
fn failures_to_save_are_one_clear_line() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let unknown = sample()?.save(folder.path().join("table.txt")).unwrap_err().to_string();
    assert!(unknown.ends_with("table.txt: the name must end in .csv, .parquet or .npy"));
    let path = folder.path().join("missing").join("table.csv");
    let failure = sample()?.save(&path).unwrap_err();
    assert!(matches!(failure, Error::Write { .. }));
    let cause = fs::write(&path, "").unwrap_err();
    assert_eq!(failure.to_string(), format!("cannot write {}: {cause}", path.display()));
    Ok(())
}

#[cfg(unix)]
#[test]
fn saving_follows_links_and_keeps_permissions() -> Result<()> {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let mode = |name| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::write(path("ordinary"), "").unwrap();
    symlink("real", path("link.csv")).unwrap();
    sample()?.save(path("link.csv"))?;
    assert_eq!(mode("real"), mode("ordinary"));

    fs::set_permissions(path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    Table::new().with("u", vec![2.0])?.save(path("link.csv"))?;
    assert_eq!(fs::read_to_string(path("real")).unwrap(), "u\n2.0\n");
    assert_eq!(mode("real"), 0o640);

    symlink("loop.csv", path("loop.csv")).unwrap();
    assert!(sample()?.save(path("loop.csv")).is_err());
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_directly() -> Result<()> {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("pipe.csv");
    std::os::unix::fs::symlink(format!("/dev/fd/{}", writer.as_raw_fd()), &link).unwrap();
    sample()?.save(link)?;
    drop(writer);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "x,n,k\n0.5,-1,aρ\n");
    Ok(())
}

#[cfg(not(feature = "polars"))]
#[test]
fn parquet_names_the_feature_it_needs() -> Result<()> {
    let refusal = sample()?.save("table.parquet").unwrap_err();
    assert!(refusal.to_string().contains("feature `polars`"));
    Ok(())
}

#[cfg(feature = "polars")]
#[test]
fn parquet_reads_back_through_a_dataframe() -> Result<()> {
    use polars::prelude::{ParquetReader, SerReader};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.parquet");
    sample()?.with("gap", vec![f64::NAN])?.save(&path)?;
    let frame = ParquetReader::new(fs::File::open(path).unwrap()).finish().unwrap();
    assert_eq!(frame.column("gap").unwrap().null_count(), 1);
    assert_eq!(csv(&Table::from_dataframe(&frame)?), "x,n,k,gap\n0.5,-1,aρ,\n");
    Ok(())
}

#[test]
fn html_keeps_text_as_text() {
    let html = Table::new().with_text("<b>", ["a & <script>"]).unwrap().to_html();
    assert!(html.contains("<th>&lt;b&gt;</th>") && html.contains("<td>a &amp; &lt;script&gt;</td>"), "{html}");
}
