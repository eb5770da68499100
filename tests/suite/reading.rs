//! Files as people save them: each is read right or refused with its line, and none causes a panic.

use shockhull::prelude::*;

use crate::properties::for_each_seed;
use crate::references::*;

fn read_with(bytes: impl AsRef<[u8]>, choose: impl Fn(DataFile) -> DataFile) -> shockhull::Result<Table> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    std::fs::write(&path, bytes).unwrap();
    Table::read(choose(path.into()))
}

fn read(bytes: impl AsRef<[u8]>) -> shockhull::Result<Table> {
    read_with(bytes, |file| file)
}

fn columns(table: &Table) -> Vec<Vec<f64>> {
    table.names().iter().filter_map(|name| table.column(name)).map(<[f64]>::to_vec).collect()
}

const CLEAN: [[f64; 3]; 2] = [[0.5, 1.5, 2.5], [1e-8, -2.5, 3.0]];

const HEADED: &[&str] = &[
    "x,u\n0.5,1e-8\n1.5,-2.5\n2.5,3\n",
    "\u{feff}X , U\r\n0.5 , 1E-008\r\n\r\n1.5 , −2.5\r\n,\r\n2.5 , +3",
    "sep=;\rRun 3, fine grid;\rx (m);u [-]\r0,5;1,0D-8\r1,5;-2,5\r2,5;3\r",
    "Run 3\nt = 0.5\n x (m)   u (m/s)\n -----   -------\n 0,5  1d-8\n 1,5  -2,5 # peak\n# note\n 2,5  3\n",
    "# made today\n# x u\n0.5 1e-8\n1.5 -2.5\n2.5 3\n",
    "u\tnote\tx\nm/s\t\tm\n1e-8\t\t0.5\n-2.5\ta, b; 1 2\t1.5\n3\t7\t2.5\n",
    "\"x\",\"u\",\"a \"\"b\"\", c\"\n\"0,5\",\"1e-8\",\n\"1,5\",\"-2,5\",\"d,e\"\n\"2,5\",\"3\",\n",
    ",x,u\n0,0.5,1e-8\n1,1.5,-2.5\n2,2.5,3\n",
    "x,u\n0.5,1e-8,\n1.5,-2.5,\n2.5,3,\n",
];

#[test]
fn every_spelling_reads_the_same() {
    for text in HEADED {
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let table = read_with(bytes, |file| file.columns(["x", "u"]));
            assert_eq!(columns(&table.unwrap_or_else(|error| panic!("{text:?}: {error}"))), CLEAN, "{text:?}");
        }
    }
    for text in ["0,5 1e-8\n1,5 -2,5\n2,5 3", "A title\n.5,1e-8\n1.5,-2.5\n2.5,3.\n", "0.5|1e-8\n1.5|-2.5\n2.5|3"] {
        assert_eq!(columns(&read(text).unwrap()), CLEAN, "{text:?}");
    }
    assert_eq!(read(b"H\xf6he;u\n1;2\n").unwrap().names(), ["Höhe", "u"]);
    assert_eq!(read("x,0.5,1.0\n1,2,3\n4,5,6\n").unwrap().names(), ["x", "0.5", "1.0"]);
    assert_eq!(columns(&read("u\n0.5-100\n").unwrap()), [[0.5e-100]]);
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_line() {
    let cut = "0.5 1.234567e-01\n".repeat(9) + "0.5 1.23";
    for (text, words) in [
        ("x,u\n0,1\n1,oops\n2,3\n", "line 3: \"oops\" in column \"u\" is not a number"),
        ("0.O,1\n1,2.5\n2,3\n", "line 1: \"0.O\""),
        ("x u\noops 1\n1 2\n2 3\n", "line 2: \"oops\""),
        ("x,u\n#DIV/0!,1\n1,2\n2,3\n", "line 2"),
        ("x u\n0\n1 2\n2 3\n", "line 2: expected 2 cells"),
        ("x,u\n0,1\n1,2,3\n2,3\n", "line 3: expected 2 cells"),
        ("x,u\n0,1\n1,2\n2", "line 4: expected 2 cells"),
        (&cut, "line 10: the file seems cut off"),
        ("x;u\n1.000,5;1\n2,5;2\n", "line 2: \"1.000,5\""),
        ("x;u\n1.000;0,5\n2.000;0,25\n", "thousands"),
        ("x\tu\n1,000\t0.5\n2,000\t0.25\n", "thousands"),
        ("x;u\n0.5;1\n1,5;2\n", "line 3: column \"x\" mixes"),
        ("1,5\n2,25\n", "decimal comma"),
        ("x,u\n0,5,1,5\n1,5,2,5\n", "line 1: the header has 2 cells"),
        ("0,1\n0.25,1.0\n0.75,2.0\n", "pandas"),
        ("x,u\n0,1\n1,2\n\nx,u\n2,3\n", "line 5: \"x,u\" is text"),
        ("# x u\n0 1\n1 2\n# x u\n2 3\n", "line 4: the header is repeated"),
        ("x,u\n0,1\n1,\"2\n", "line 3: a quote"),
        ("", "no rows"),
    ] {
        assert_refused(read(text).inspect(|table| println!("{text:?} gave\n{table}")), words);
    }
    assert_refused(read_with(HEADED[0], |file| file.columns(["v"])), "1 \"x\", 2 \"u\": choose");
}

#[test]
fn endless_and_huge_inputs_are_refused_at_once() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(3 << 30).unwrap();
    assert_refused(Table::read(file.path()), "the limit is 2 GiB");
    assert_refused(read("SWOF\n99999999999*1 /"), "too many values");
    #[cfg(unix)]
    assert_refused(Table::read("/dev/zero"), "device");
}

fn npy(description: &str, fortran: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': {description}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    b"\x93NUMPY\x01\x00".iter().copied().chain([header.len() as u8, 0]).chain(header.bytes()).chain(data).collect()
}

#[test]
fn arrays_are_read_in_any_order_and_type() {
    let c_order =
        npy("'>f4'", "False", "(3, 2)", [1.0, -4.0, 2.0, 5.0, 3.0, 6.0].into_iter().flat_map(f32::to_be_bytes));
    let fortran = npy("'<i2'", "True", "(3, 2)", [1, 2, 3, -4, 5, 6].into_iter().flat_map(i16::to_le_bytes));
    for bytes in [&c_order, &fortran] {
        assert_eq!(columns(&read(bytes).unwrap()), [[1.0, 2.0, 3.0], [-4.0, 5.0, 6.0]]);
    }
    assert_eq!(columns(&read(npy("'|u1'", "False", "(2, 9)", 0..18)).unwrap())[1][0], 9.0);
    assert_refused(read(&c_order[..c_order.len() - 1]), "cut off");
    assert_refused(read(npy("'<c16'", "False", "(1,)", [0; 16])), "not floats or integers");
}

#[test]
fn our_own_files_read_back() {
    let table = Table::new().with("ρ", vec![0.1, 1e-300]).unwrap().with_text("note", ["a, \"b\"", "é"]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for extension in ["csv", "npy"].into_iter().chain(cfg!(feature = "polars").then_some("parquet")) {
        let path = folder.path().join("table").with_extension(extension);
        table.save(&path).unwrap();
        let back = read(std::fs::read(path).unwrap()).unwrap();
        assert_eq!((back.column("ρ"), back.text("note")), (table.column("ρ"), table.text("note")));
    }
    assert_refused(read(b"PAR1\0\0\0\0PAR1"), "Parquet");
}

pub const FRAME: &str = "1 grid_number\n1 AMR_level\n2 mx\n-0.1E+01 xlow\n0.1E+01 dx\n\n 0.0E+00\n 0.5E+00\n";
const PLANE: &str = "1 patch_number\n1 AMR_level\n2 mx\n2 my\n0 xlow\n4 ylow\n1 dx\n2 dy\n\n1\n2\n\n3\n4\n";

#[test]
fn clawpack_frames_give_cell_centres() {
    assert_eq!(columns(&read(FRAME).unwrap()), [[-0.5, 0.5], [0.0, 0.5]]);
    assert_eq!(columns(&read(PLANE).unwrap()), [[0.5, 1.5, 0.5, 1.5], [5.0, 5.0, 7.0, 7.0], [1.0, 2.0, 3.0, 4.0]]);
    assert_refused(read(FRAME.repeat(2)), "line 9: a second patch");
    assert_refused(read(FRAME.replace("2 mx", "3 mx")), "after 2 of its 3 cells");
}

const DECK: &str = "PROPS\nswof -- water\n0.25 0 1 2.0 0.375\n2* 1*\n-- 9 9\n0.75 0.5 2*0 / end\n/\nPVTW\n1 2 /\n";

#[test]
fn decks_fill_defaults_and_repeats() {
    let expected = [[0.25, 0.375, 0.75], [0.0, 0.125, 0.5], [1.0, 0.75, 0.0], [2.0, 1.5, 0.0]];
    assert_eq!(columns(&read(DECK).unwrap()), expected);
    let two = DECK.replace("\n/\n", "\n0 0 1 0 1 1 0 0 /\n");
    assert_refused(read(&two), "line 7: SWOF has 2 tables");
    assert_eq!(read_with(&two, |file| file.table(2)).unwrap().column("Sw").unwrap(), [0.0, 1.0]);
    assert_refused(read_with(&two, |file| file.table(3)), "it has 2");
    assert_refused(read("SWOF\n0 0 1 0\n1 1 0 0\n"), "does not end with a /");
    assert_refused(read("SWOF\n0 0 1\n1 1 0 /\n"), "6 values");
    assert_refused(read("SWOF\n0 1* 1 0\n1 1 0 0 /\n"), "line 2: krw cannot be defaulted");
}

#[test]
fn damaged_files_never_panic() {
    let mut samples: Vec<Vec<u8>> =
        HEADED.iter().chain(&[FRAME, PLANE, DECK]).map(|text| text.bytes().collect()).collect();
    samples.push(npy("'<f8'", "True", "(2, 2)", 0..32));
    samples.push(npy("[('x', '>i2'), ('\\xe9', '<U1'), ('u', '|u1')]", "False", "(2,)", 0..14));
    let pieces: Vec<&str> =
        "\n~\r~,~;~\t~ ~\"~'~#~--~*~/~.~-~0~9~e308~nan~é~−~(~99999999999999999999".split('~').collect();
    let exact = problem("burgers", "x", -1.0..3.0).solve(1.0).unwrap();
    for_each_seed(3000, |random| {
        let mut bytes = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..6) {
            let start = random.usize(..=bytes.len());
            let end = (start + [0, 0, 1, 1, 4, 30][random.usize(..6)]).min(bytes.len());
            let piece = match random.u8(..6) {
                0 => vec![random.u8(..)],
                1 => Vec::new(),
                2 => bytes[random.usize(..=start)..start].to_vec(),
                _ => pieces[random.usize(..pieces.len())].into(),
            };
            bytes.splice(start..end, piece);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        match (Table::read(file.path()), Score::new(&exact, [Run::file(file.path())])) {
            (Err(error), _) if !matches!(error, shockhull::Error::Read { .. }) => Err(format!("no file in {error}")),
            (_, Ok(score)) if score.l1()[0].is_nan() => Err(format!("{score}")),
            _ => Ok(()),
        }
    });
}

#[test]
fn a_broken_first_row_is_not_taken_for_the_header_of_pandas() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rock.csv");
    std::fs::write(&path, "Sw,krw,kro\n,0,1\n0.4,0.1,0.5\n0.8,0.9,0\n").unwrap();
    assert_refused(TwoPhase::read(&path), "line 2: column \"Sw\" has an empty cell");
}
