//! Files as people save them: each is read right or refused with its line, and none causes a panic.

use shockhull::prelude::*;

use crate::decks::DECK;
use crate::properties::for_each_seed;
use crate::references::*;

pub fn read_with(bytes: impl AsRef<[u8]>, choose: impl Fn(DataFile) -> DataFile) -> shockhull::Result<Table> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    std::fs::write(&path, bytes).unwrap();
    Table::read(choose(path.into()))
}

pub fn read(bytes: impl AsRef<[u8]>) -> shockhull::Result<Table> {
    read_with(bytes, |file| file)
}

/// The notes and warnings from a reading that succeeds.
pub fn remarks_of<T>(bytes: impl AsRef<[u8]>, read: impl Fn(DataFile) -> shockhull::Result<T>) -> Vec<String> {
    let (file, (sender, remarks)) = (tempfile::NamedTempFile::new().unwrap(), std::sync::mpsc::channel());
    std::fs::write(&file, bytes).unwrap();
    read(DataFile::new(&file).on_remark(move |remark| sender.send(remark.to_owned()).unwrap())).unwrap();
    remarks.try_iter().collect()
}

pub fn columns(table: &Table) -> Vec<Vec<f64>> {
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
    "TITLE = \"a, b\"\nVARIABLES = \"x\"\n\"u [m/s]\"\nZONE T=\"1\"\n I=3, J=1\n DATAPACKING=BLOCK\n0.5 1.5\n2.5\n1e-8 -2.5 3\n",
    "# run\nvariables=u,x\nzone i=3 f=point\n1e-8, 0.5, -2.5\n1.5 3 2.5\n",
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
        ("x\nabout 0.5\n1\n2\n", "line 2: \"about 0.5\" is not a number"),
        ("x\n０．５\n1\n2\n", "line 2: \"０．５\" is not a number"),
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
        ("k;q\n10;900\n20;1,600\n", "line 3: \"1,600\" in column \"q\" may have decimals or a separator of thousands"),
        ("VARIABLES = x u\nZONE I=3\n0 1\n1 2\n", "3 points of 2 variables, but 4 values"),
        ("VARIABLES = x u\nZONE I=4\n0 1 2 3\n5 6 7 8\n", "DATAPACKING"),
        ("VARIABLES = x u\nZONE\n0 1\n1 2\nZONE\n0 2\n1 3\n", "line 5: a second zone"),
        ("VARIABLES = x u\nZONE N=2, E=1, F=FEPOINT\n0 1\n1 2\n1 2\n", "only an ordered"),
    ] {
        assert_refused(read(text).inspect(|table| println!("{text:?} gave\n{table}")), words);
    }
    assert_refused(read_with(HEADED[0], |file| file.columns(["v"])), "1 \"x\", 2 \"u\": choose");
}

#[test]
fn the_header_is_found_among_other_lines() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let data = |above: &str, separator: &str| {
        std::fs::write(&file, format!("{above}\n{}", "5 0\n7 1\n".replace(' ', separator))).unwrap();
        Initial::read(file.path())
    };
    for (above, separator) in [
        ("# u x\n# Godunov scheme\n# dt=0.1 cfl=0.9", " "),
        ("# density profile\n# u x\n# [kg] [m]", " "),
        ("# u x\nK µm", "\t"),
        ("u x\nN = 2 points", " "),
        ("u,x\nN=2", ","),
        ("Run,A\nu,x\nkelvin,furlong", ","),
        ("# Columns: u, x\n# written today", " "),
        ("# 1:u 2:x", " "),
        ("u,x\n1,m", ","),
        ("# u x\n# uniform x", " "),
        ("# u depth\n# made today", " "),
        ("# VARIABLES = \"u\", \"x\"", " "),
        ("VARIABLES \"u\" \"x\"\nZONE T=\"a\"", " "),
        ("# u x\nZONE I=2", " "),
        ("# column 1: u\n# column 2: x (m)\n# end of header", " "),
        ("% Model: a.mph\n% Length unit: m\n% u (mol/m^3) @ t=0.5 X", " "),
    ] {
        let data = data(above, separator).unwrap_or_else(|error| panic!("{above}: {error}"));
        assert_eq!((data.domain(), data.at(0.5)), (0.0..1.0, 6.0), "{above}");
    }
    assert_refused(data("# u x\nkelvin furlong", " "), "--columns");
    assert_refused(data("# u against x\n# N = 2 points", " "), "--columns");
    assert_refused(data("u,x\n1,n/a", ","), "line 2");
    let chosen = read_with("# conc depth\n# made today\n5 0\n7 1\n", |file| file.columns(["depth"]));
    assert_eq!(columns(&chosen.unwrap()), [[0.0, 1.0]]);
    assert!(remarks_of("# density profile\n5 0\n7 1\n", Initial::read)[0].contains("are taken as x, u"));
    std::fs::write(&file, "# Curve 0 of 1, 2 points\n# x y type\n0 5 i\n1 7 i\n").unwrap();
    assert_eq!(Initial::read(file.path()).unwrap().at(0.5), 6.0);
}

#[test]
fn a_point_among_whole_numbers_is_a_decimal_with_a_warning() {
    for text in ["k;q\n10;900\n20;1.600\n", "k,q\n10.5,900\n20,1.600\n", "k;q\n10,5;900\n20;1,600\n"] {
        assert_eq!(columns(&read(text).unwrap())[1], [900.0, 1.6]);
        let remarks = remarks_of(text, Flux::read);
        assert!(remarks.len() == 1 && remarks[0].starts_with("warning: ") && remarks[0].contains("thousands"));
    }
    assert!(remarks_of("k;q\n10;0.900\n20;1.600\n", Flux::read).is_empty());
}

#[test]
fn a_row_of_totals_is_read_with_a_warning() {
    let points = |file| shockhull::Points::read(file, 1);
    let remarks = remarks_of("name,x\nnorth,1\nsouth,2\nTotal,3\n", points);
    assert!(remarks.len() == 1 && remarks[0].starts_with("warning: ") && remarks[0].contains("line 4"));
    assert!(remarks_of("name,x\nnorth,1\nsouth,2\n# Total,3\n", points).is_empty());
}

#[test]
fn units_and_settings_may_follow_the_heading_of_one_column() {
    for between in ["m", "1/s", "(m)", "N = 2"] {
        assert_eq!(columns(&read(format!("x\n{between}\n4\n6\n")).unwrap()), [[4.0, 6.0]], "{between}");
    }
}

#[test]
fn one_column_holds_equal_cells() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let cells = |text| std::fs::write(&file, text).map(|()| Initial::read_on(file.path(), 2.0..5.0)).unwrap();
    for text in ["4\n6\n5\n", "\"\",\"rho\"\n\"1\",4\n\"2\",6\n\"3\",5\n"] {
        let data = cells(text).unwrap();
        assert_eq!([2.9, 3.1, 4.5].map(|x| data.at(x)), [4.0, 6.0, 5.0]);
        assert_refused(Initial::read(file.path()), "need a domain");
    }
    assert_eq!(cells(",u\n0,0\n4,8\n5,0\n").unwrap().at(3.0), 6.0);
    assert_refused(cells("4\n6\n\n5\n"), "interrupted");
    assert_refused(cells("x\n4\n6\n"), "cannot tell");
}

#[test]
#[cfg(feature = "polars")]
fn frames_of_pandas_keep_their_index_and_types() {
    let path = |name| format!("{}/tests/files/{name}.parquet", env!("CARGO_MANIFEST_DIR"));
    let file = |name| DataFile::new(path(name));
    let indexed = ["range-index", "unnamed-index", "filtered"].map(file);
    let typed = ["int8", "uint16", "float16", "category", "decimal"].map(|kind| file("types").columns(["x", kind]));
    for file in indexed.into_iter().chain(typed) {
        let data = Initial::read(&file).unwrap();
        assert_eq!([0.0, 2.0, 4.0].map(|x| data.at(x)), [2.0, 3.0, 1.0], "{file:?}");
    }
    let exact = problem("burgers", "0", 0.0..4.0).solve(0.0).unwrap();
    assert_close(Score::new(&exact, [Run::file(file("two-levels"))]).unwrap().l1()[0], 9.0, 1e-14);
    assert_eq!(Table::read(file("types")).unwrap().text("word").unwrap(), ["a", "b", "a"]);
    assert_refused(Initial::read(file("types").columns(["when", "x"])), "<Timestamp>");

    // The first page follows the four bytes that mark the format, and belongs to x.
    let mut damaged = std::fs::read(path("types")).unwrap();
    damaged[4..40].fill(255);
    assert_eq!(columns(&read_with(&damaged, |file| file.columns(["int8"])).unwrap()), [[1.0, 3.0, 2.0]]);
    assert_refused(read(&damaged), "column \"x\": it cannot be read as Parquet");
}

#[test]
fn endless_and_huge_inputs_are_refused_at_once() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(3 << 30).unwrap();
    assert_refused(Table::read(file.path()), "the limit is 2 GiB");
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
    let halves = npy("'<f2'", "False", "(4,)", [0x3c00, 0xc100, 0x0001, 0x7bff].into_iter().flat_map(u16::to_le_bytes));
    assert_eq!(columns(&read(halves).unwrap()), [[1.0, -2.5, 0.5f64.powi(24), 65504.0]]);
    let dated = npy("[('when', '<M8[ns]'), ('u', '|u1')]", "False", "(2,)", 0..18);
    assert_eq!(columns(&read(dated).unwrap()), [[8.0, 17.0]]);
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

#[test]
fn damaged_files_never_panic() {
    let mut samples: Vec<Vec<u8>> =
        HEADED.iter().chain(&[FRAME, PLANE, DECK]).map(|text| text.bytes().collect()).collect();
    samples.push(npy("'<f8'", "True", "(2, 2)", 0..32));
    samples.push(npy("[('x', '>i2'), ('\\xe9', '<U1'), ('u', '|u1')]", "False", "(2,)", 0..14));
    samples.push("SKIP\nEND\nENDSKIP\nSWFN\n0 0 0\n1 1 0 /\nINCLUDE\n'none' /\nSOF2\n0 0\n0.5 1*\n1 1 /\n".into());
    samples.push("x u\n0 1\n1 2\n1 3\n2 1\n2 0\n3 1\n".into());
    let pieces: Vec<&str> =
        "\n~\r~,~;~\t~ ~\"~'~#~=~:~@~--~*~/~.~-~0~9~e308~nan~é~−~(~99999999999999999999".split('~').collect();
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
        let quiet = DataFile::new(&file).on_remark(|_| ());
        match (Table::read(&quiet), Score::new(&exact, [Run::file(&quiet)])) {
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

/// What is made of a file with this text.
fn from_text<T>(text: &str, read: impl Fn(DataFile) -> shockhull::Result<T>) -> Result<T, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read(file.path().into()).map_err(|error| error.to_string())
}

#[test]
fn sources_storages_and_flows_come_from_tables() {
    let still = Problem::new(Flux::linear(1.0), Initial::constant(0.0)).unwrap();
    // The rain rises to 2 and stops: its integral is t² until t = 1.
    let rain = from_text("rain,gauge,time\n0,a,0\n2,a,1\n0,b,1\n0,b,3\n", Source::read).unwrap();
    for (time, depth) in [(0.5, 0.25), (2.0, 1.0)] {
        assert_close(still.with_source(rain.clone()).unwrap().solve(time).unwrap().at(0.5), depth, 1e-9);
    }
    assert!(from_text("t,g\n0,1\n2,1\n1,1\n3,1\n", Source::read).err().unwrap().contains("not in order"));

    // The chord of m from 0 to 1 has the slope 4, so the front moves at 1/4.
    let storage = from_text("stored,u\n0,0\n3,0.5\n4,1\n", Storage::read).unwrap();
    let front = Problem::new(Flux::linear(1.0), Initial::riemann(1.0, 0.0)).unwrap().with_storage(storage).unwrap();
    assert_close(front.solve(2.0).unwrap().shocks()[0].position(), 0.5, 1e-7);
    assert!(from_text("u,m\n0,0\n1,1\n1,2\n", Storage::read).err().unwrap().contains("1 is repeated"));

    // At the speed 2, the flow 4t enters as the state 2t.
    let flow = from_text("density,discharge,t\n9,0,0\n9,4,1\n", Boundary::read_flow).unwrap();
    let channel = Problem::new(Flux::linear(2.0), Initial::constant(0.0)).unwrap().with_left_flux(flow).unwrap();
    assert_close(channel.solve(0.5).unwrap().at(0.5), 0.5, 1e-9);
    assert!(from_text("t,flow,cap\n0,1,1\n1,1,1\n", Boundary::read_flow).err().unwrap().contains("more than one"));
}

#[cfg(not(feature = "arrays"))]
#[test]
fn arrays_and_workbooks_name_their_feature() {
    for start in [&b"PK\x03\x04"[..], b"MATLAB 5.0 MAT-file", b"\x89HDF\r\n\x1a\n"] {
        assert_refused(read(start), "the feature `arrays`");
    }
}
