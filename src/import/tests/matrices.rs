use super::*;

pub const PACKING: &str = "place,tokens,pack,unpack\nstock,4,-2,2\npacked,0,1,-1\n";
const NET: &str = "stock=4 packed=0; pack: stock*2 -> packed*1; unpack: packed*1 -> stock*2";

#[test]
fn a_matrix_is_the_same_however_it_is_saved() {
    let rows = |each: &dyn Fn(usize, &str) -> String| -> String {
        let rows = PACKING.lines().enumerate();
        rows.map(|(index, row)| each(index, row) + "\n").collect()
    };
    for text in [
        PACKING.to_owned(),
        PACKING.trim_end().to_owned(),
        format!("\u{FEFF}{}", PACKING.replace('\n', "\r\n")),
        PACKING.replace('\n', "\r"),
        PACKING.replace('\n', "\n  \n,,,\n"),
        PACKING.replace('\n', ",\n"),
        PACKING.replace(',', "\t"),
        PACKING.replace(',', "   "),
        PACKING.replace(',', " , "),
        format!("sep=;\n{}", PACKING.replace(',', ";").replace('2', "2,00")),
        format!("Net of tokens,,,\n,,Transitions,\n# Saved: 2024\n{PACKING}# The end\n"),
        format!("```csv\n{PACKING}```\n"),
        PACKING
            .replace('-', "−")
            .replace('4', "4.0")
            .replace(",1", ",+1"),
        PACKING.replace('4', "4.000000e+00").replace(",0,", ",,"),
        PACKING.replace("place,tokens", "Place ,Initial marking (M0)"),
        PACKING.replace("place,tokens", ",M0"),
        PACKING.replace("place,", "Stelle,"),
        rows(&|_, row| format!("\"{}\"", row.replace(',', "\", \""))),
        rows(&|_, row| format!(",{row}")),
        rows(&|index, row| format!("{row},{}", ["Remarks", "\"a, b\nc\"", ""][index])),
        rows(&|index, row| format!("{},{row}", ["No.", "1", "2"][index])),
        rows(&|index, row| format!("{},{row}", ["", "0", "1"][index])),
        "pack,unpack,tokens,place\n-2,2,4,stock\n1,-1,0,packed".to_owned(),
        "place,id,tokens,pack,unpack\nstock,1,4,-2,2\npacked,2,0,1,-1".to_owned(),
        ",pack,unpack,M0\nstock,-2,2,4\npacked,1,-1,0".to_owned(),
    ] {
        assert_eq!(shown("a.csv", &text), NET, "{text}");
    }
    let wide = format!("\u{FEFF}{}", PACKING.replace(',', "\t"));
    let wide: Vec<u8> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(shown("a.txt", wide), NET);
    assert_eq!(shown("a.txt", format!("A title\n{PACKING}")), NET);
    assert_eq!(shown("a.csv", b"place;tokens\nGr\xF6\xDFe;1"), "Größe=1");
}

#[test]
fn self_loops_capacities_and_transitions_with_special_names() {
    for (text, net) in [
        (
            "place,tokens,a,b,c\np,1,-1/+1,'+3 / -2,-",
            "p=1; a: p*1 -> p*1; b: p*2 -> p*3; c: ->",
        ),
        (
            "place,tokens,capacity,t\np,1,3,1\nq,0,,1",
            "p=1 q=0 p_room=2; t: p_room*1 -> p*1 q*1",
        ),
        (
            "place,tokens,note,delay,sum,name\np,1,1,-1,5,1",
            "p=1; note: -> p*1; delay: p*1 ->; sum: -> p*5; name: -> p*1",
        ),
        (
            "place,tokens,t\n#1,1,-1\ntime,0,1\ntotal,0,1",
            "#1=1 time=0 total=0; t: #1*1 -> time*1 total*1",
        ),
    ] {
        assert_eq!(shown("a.csv", text), net);
    }
}

#[test]
fn sums_are_left_out_with_a_warning() {
    for text in [
        format!("{PACKING}Total,4,-1,1\n"),
        "place,tokens,pack,unpack,Sum\nstock,4,-2,2,0\npacked,0,1,-1,0\nSum,,-1,1,0".to_owned(),
    ] {
        let (net, messages) = read("a.csv", text);
        assert_eq!(show(&net.unwrap()), NET);
        assert!(messages.contains("W0350"), "{messages}");
    }
}

#[test]
fn a_doubtful_matrix_is_refused_at_its_cell() {
    for cell in [
        "1/1", "-1/-1", "1-Jan", "(2)", "2-", "--2", "2.000", "0.5", "1.2E+05", "#REF!",
    ] {
        let message = format!("2:9: error[E0307]: the cell of `stock` under `pack` is `{cell}`");
        refused("a.csv", &[(PACKING.replace("-2", cell), &message)]);
    }
    refused(
        "a.csv",
        &[
            (PACKING.replace('4', "-4"), "not a positive number"),
            (PACKING.replace("-2,", ""), "has 3 cells, but needs 4"),
            (PACKING.replace("-2,", "-2,0,"), "under no heading"),
            (PACKING.replace(",pack,", ",,"), "under no heading"),
            (PACKING.replace("stock", ""), "has no name"),
            (PACKING.replace("stock", "packed"), "two places"),
            (PACKING.replace("unpack", "pack"), "two columns"),
            (PACKING.replace("tokens", "t0"), "no column `tokens`"),
            (format!("alarm,0,1,0\n{PACKING}"), "above the headings"),
            (format!("{PACKING}Priority,,1,2"), "E0304"),
            (format!("{PACKING}delay,,0.5,2"), "E0304"),
            (format!("{PACKING}controllable,,1,0"), "cannot say"),
            ("place,tokens,time,t\np,1,2.5,-1".to_owned(), "E0304"),
            (
                "place,tokens,capacity\np,2,1".to_owned(),
                "above its capacity",
            ),
            (
                ",p,q\ntokens,1,0\nt,-1,1".to_owned(),
                "no column for the names",
            ),
            ("tokens,t\n1,-1".to_owned(), "no column for the names"),
            ("place,tokens,t\n".to_owned(), "no places"),
            (String::new(), "the file is empty"),
        ],
    );
}
