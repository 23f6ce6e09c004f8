use std::fs;

use triqmc::analysis::{parallelogram_discrepancy, pillards_cools_discrepancy};
use triqmc::sampler::combine;

use crate::{run, run_in};

const PLAIN: &str = "a,b,c\n0.5,0.125,0.375\n0.25,0.75,0\n";
const POINTS: [[f64; 3]; 2] = [[0.5, 0.125, 0.375], [0.25, 0.75, 0.0]];

fn measure(call: &str, csv: &[u8]) -> f64 {
    run(call, csv).success().strip_suffix('\n').unwrap().parse().unwrap()
}

#[test]
fn points_pipe_into_discrepancy() {
    let piped =
        |flags| measure("discrepancy -", run(&format!("points {flags}"), b"").success().as_bytes());
    assert!((piped("--sampler vdc -n 64") - 47.0 / 576.0).abs() < 1e-15);
    assert!((piped("--sampler lattice -n 256") - 0.01290).abs() < 5e-6);
    assert_eq!(piped("--sampler sobol --triangle 0,0,1,0,0,1"), piped("--sampler sobol"));
}

#[test]
fn a_file_is_read_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.csv"), PLAIN).unwrap();
    let printed = run_in(folder.path(), "discrepancy p.csv", b"").success();
    assert_eq!(printed, format!("{}\n", parallelogram_discrepancy(&POINTS).unwrap()));
    run("discrepancy missing.csv", b"").assert_fails(1, "missing.csv");
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut files: Vec<Vec<u8>> = vec![
        utf16(&format!("\u{feff}{}", PLAIN.replace(',', "\t")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{PLAIN}"), u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        b"a,b,c,note\n0.5,0.125,0.375,caf\xe9\n0.25,0.75,0,\n".to_vec(),
    ];
    files.extend(
        [
            PLAIN,
            "\u{feff}a,b,c\r\n0.5,0.125,0.375\r\n0.25,0.75,0",
            "a,b,c\r0.5,0.125,0.375\r0.25,0.75,0\r",
            "sep=;\na;b;c\n0,5;0,125;0,375\n0,25;0,75;0\n",
            "\"a\",\"b\",\"c\"\n\"0,5\",\"0,125\",\"0,375\"\n\"0,25\",\"0,75\",\"0\"\n",
            "My points,,,\n,,,\n A , B , C ,\n5E-01, .125, 37.5%,\n\n,,,\n+0.25,0.75,-0,\n",
            ",c,a,b,note\n0,0.375,0.5,0.125,\"two\nlines\"\n1,0,0.25,0.75,\n",
            "# a,b,c\n0.5,0.125,0.375\n# a comment\n0.25,0.75,0\n",
            "a,b,c\n0.5,0.125,0.375\n\u{feff}a,b,c\n0.25,0.75,0\n",
            "0.5,0.125,0.375\n0.25,0.75,0\n",
            "0.5  0.125 0.375\n0.25 0.75  0\n",
        ]
        .map(Vec::from),
    );
    // This discrepancy, unlike the other, changes when columns are mixed up.
    let expected = pillards_cools_discrepancy(&POINTS).unwrap();
    for file in files {
        let found = measure("discrepancy --kind pillards-cools -", &file);
        assert_eq!(found, expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_bad_table_is_an_error_that_names_the_line() {
    let tables = [
        ("", "no points"),
        ("a,b,c\n", "no points"),
        ("x,y\n0.1,0.2\n", "columns a, b and c"),
        ("0.5,oops,0.25\n0.5,0.25,0.25\n", "columns a, b and c"),
        ("a,b,c,a\n1,0,0,1\n", "two columns named a"),
        ("a,b,c\n1,0,0\n\n\n0.5,half,0\n", "line 5: \"half\" in column b"),
        ("a,b,c\r\n1,0,0\r\n0.5,0.5\r\n", "line 3: column c has no value"),
        ("a,b,c\n#N/A,#N/A,#N/A\n1,0,0\n", "line 2: \"#N/A\""),
        ("a,b,c\n1,0,0,5,0,0\n", "line 2: there are 6 values"),
        (
            "a,b,c\n1,0,0\nNaN,0,1\n",
            "line 3: the point [NaN, 0.0, 1.0] has a weight that is not a finite",
        ),
        ("a,b,c\n\n1.5,-0.5,0\n", "line 3: the point [1.5, -0.5, 0.0] is outside"),
        ("a,b,c\n0.5,0.5,0.5\n", "do not add up to 1"),
        ("PK\u{3}\u{4}\0\0", "not a text file"),
        (&"1,0,0\n".repeat(262_145), "more than 262144 points"),
    ];
    for (table, cause) in tables {
        run("discrepancy -", table.as_bytes()).assert_fails(1, cause);
    }
}

#[test]
fn a_damaged_table_gives_a_discrepancy_or_an_error_and_never_a_panic() {
    let noise = b"\0\n\r\t \"#%,-.09;Eac\xff";
    for seed in 0..150 {
        let mut file = PLAIN.as_bytes().to_vec();
        for edit in 0..1 + seed % 3 {
            let random = combine(seed, edit) as usize;
            file[random % PLAIN.len()] = noise[(random >> 16) % noise.len()];
        }
        let outcome = run("discrepancy -", &file);
        match outcome.stdout.trim().parse::<f64>() {
            Ok(discrepancy) => assert!(outcome.status == 0 && (0.0..=1.0).contains(&discrepancy)),
            Err(_) => outcome.assert_fails(1, "error: stdin: "),
        }
    }
}
