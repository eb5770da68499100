//! Damaged formulas and files must give an answer or a message: never a panic, a hang or a NaN.

use fastrand::Rng;
use shockhull::prelude::*;

use super::for_each_seed;

const WORDS: [&str; 44] = [
    "x", "x", "x", "1", "0", "2.5", "1e308", "1e-320", "pi", "(", "(", ")", ")", "+", "-", "*", "/", "^", "**", "<",
    "<=", "==", ",", " ", "if(", "abs(", "min(", "sqrt(", "exp(", "log(", "tan(", "floor(", "sign(", " and ", " or ",
    "not ", ".", "e", "−", "π", "\0", "\n", "\u{feff}", "#",
];

/// A formula that can be read, with its value at `x` as Rust computes it.
fn expression(random: &mut Rng, depth: u32, x: f64) -> (String, f64) {
    if depth == 0 {
        let number = f64::from(random.u8(..40)) / 8.0;
        return if random.bool() { ("x".into(), x) } else { (number.to_string(), number) };
    }
    let [(a, first), (b, second), (c, third)] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        expression(random, depth, x)
    });
    match random.u8(..9) {
        0 => (format!("({a})+({b})*({c})"), first + second * third),
        1 => (format!("({a})-({b})-({c})"), first - second - third),
        2 => (format!("-({a})^2"), -(first * first)),
        3 => (format!("({a})/(1+({b})**2)/2"), first / (1.0 + second * second) / 2.0),
        4 => (
            format!("if(x<0.25 or x>0.5 and x<0.75,{a},{b})"),
            if x < 0.25 || (x > 0.5 && x < 0.75) { first } else { second },
        ),
        5 => (format!("max({a}, min({b},{c}))"), first.max(second.min(third))),
        6 => (format!("sqrt(1+abs({a}))"), (1.0 + first.abs()).sqrt()),
        7 => (format!("tanh({a})*-({b})"), first.tanh() * -second),
        _ => (format!("2^-tanh({a})^2"), 2f64.powf(-first.tanh().powi(2))),
    }
}

fn solves_or_refuses(flux: shockhull::Result<Flux>, initial: shockhull::Result<Initial>) -> Result<(), String> {
    let solution = flux.and_then(|flux| Problem::new(flux, initial?)?.with_tolerance(1e-2).solve(0.1));
    let is_finite = |solution: Solution| {
        [-1.0, 0.3, 0.7, 2.0].iter().all(|&x| solution.at(x).is_finite()) && !solution.error_estimate().is_nan()
    };
    if solution.map_or(true, is_finite) { Ok(()) } else { Err("the solution is not finite".into()) }
}

#[test]
fn random_formulas_mean_what_they_say() {
    for_each_seed(2000, |random| {
        let x = random.f64();
        let (text, expected) = expression(random, 4, x);
        let found = Initial::formula(&text, 0.0..1.0).map_err(|error| error.to_string())?.at(x);
        if (found - expected).abs() <= 1e-9 * (1.0 + expected.abs()) {
            Ok(())
        } else {
            Err(format!("{text} is {found} at {x}"))
        }
    });
}

#[test]
fn damaged_formulas_are_solved_or_refused() {
    for_each_seed(1000, |random| {
        let depth = random.u32(..3);
        let mut characters: Vec<char> = expression(random, depth, 0.0).0.chars().collect();
        for _ in 0..random.u8(1..4) {
            let at = random.usize(..=characters.len());
            characters
                .splice(at..(at + random.usize(..3)).min(characters.len()), WORDS[random.usize(..WORDS.len())].chars());
        }
        let text: String = characters.into_iter().collect();
        let as_flux = text.replace('x', "u").replace("eup", "exp").replace("mau", "max");
        solves_or_refuses(Ok(Flux::burgers()), Initial::formula(&text, 0.0..1.0))
            .and_then(|()| solves_or_refuses(Flux::formula(&as_flux), Ok(Initial::riemann(1.0, 0.0))))
            .map_err(|fault| format!("{text:?}: {fault}"))
    });
}

#[test]
fn damaged_files_are_read_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let table =
        Table::new().with("x", vec![0.125, 0.375, 0.625, 0.875]).unwrap().with("u", vec![0.0, 0.5, 1.0, 0.25]).unwrap();
    table.save(folder.path().join("whole.npy")).unwrap();
    let square: String = (0..16).map(|cell| format!("{},{},{cell}\n", cell % 4, cell / 4)).collect();
    let originals = [
        std::fs::read(folder.path().join("whole.npy")).unwrap(),
        b"# a comment\nx,u\n0,1\n0.5,\"2\"\n0.5,0\n1,1.0D-3\n".to_vec(),
        b"Title\r\n\r\nt;x;u\r\n0,1;0,25;1,5\r\n0,1;0,75;2\r\n".to_vec(),
        "\u{feff}x\tu\n1\t2\n0\t3\n".encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"-- deck\nSWOF\n0.2 0 1 0\n0.5 0.3 1* 0\n0.8 1 0 0 /\n".to_vec(),
        b"1 grid_number\n1 AMR_level\n2 mx\n0.0 xlow\n0.5 dx\n\n1.0\n2.0\n".to_vec(),
        format!("x,y,w\n{square}").into_bytes(),
    ];
    let pieces: [&[u8]; 16] = [
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\r",
        b"\"",
        b"/",
        b"-",
        b"9999999999*",
        b"e999",
        b"nan",
        b"0",
        b"99999999999",
        b"\xff",
        b"\0",
    ];
    let exact = Problem::new(Flux::burgers(), Initial::sine(0.0, 1.0)).unwrap().solve(0.1).unwrap();
    for_each_seed(2000, |random| {
        let (mut bytes, path) =
            (originals[random.usize(..originals.len())].clone(), folder.path().join(random.u64(..).to_string()));
        for _ in 0..random.u8(1..4) {
            let (at, noise) = (random.usize(..=bytes.len()), [random.u8(..)]);
            let end = if random.u8(..16) == 0 { bytes.len() } else { (at + random.usize(..4)).min(bytes.len()) };
            bytes.splice(at..end, pieces.get(random.usize(..20)).copied().unwrap_or(&noise).iter().copied());
        }
        std::fs::write(&path, &bytes).unwrap();
        let is_sound = Score::new(&exact, [Run::file(&path)]).map_or(true, |score| !score.l1()[0].is_nan())
            && Field::read(&path)
                .map_or(true, |field| field.domain().ranges().iter().all(|range| range.start < range.end));
        let verdict = solves_or_refuses(Ok(Flux::burgers()), Initial::read(&path))
            .and_then(|()| solves_or_refuses(Flux::read(&path), Ok(Initial::riemann(0.7, 0.3))))
            .and_then(|()| solves_or_refuses(TwoPhase::read(&path).map(Flux::from), Ok(Initial::riemann(0.7, 0.3))))
            .and_then(|()| if is_sound { Ok(()) } else { Err("a NaN came through".into()) });
        std::fs::remove_file(&path).unwrap();
        verdict.map_err(|fault| format!("{:?}: {fault}", String::from_utf8_lossy(&bytes)))
    });
}
