//! The file that `--emit html` writes. What it does in a browser is tested in `tests/page/`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, TANK};

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_page_is_the_same_wherever_it_is_built() {
    let (here, there) = (Sandbox::with_tank(), Sandbox::new());
    there.write("far/away/tank.pnc", TANK);
    here.pnc("build tank.pnc -o tank.html").exits(0);
    let piped = there.pnc("build far/away/tank.pnc --emit html --engine symbolic");
    assert_eq!(here.read("tank.html"), piped.exits(0).stdout);
}

#[test]
fn no_name_becomes_markup() {
    let name = "</script></title><!--script--><img src=x>";
    let spec = format!("net `{name}`; place `{name}`; ctrl transition t: `{name}` ->;");
    let page = Sandbox::new().pipe("build - --emit html", spec);
    let page = page.exits(0).stdout;
    assert!(!page.contains("<img") && !page.contains("<!--"));
    assert_eq!(page.matches("</script>").count(), 2);
    assert_eq!(data(&page)["places"][0]["name"], name);
}

#[test]
fn without_a_controller_only_the_page_is_written() {
    let sandbox = Sandbox::with_tank();
    let build = "build tank.pnc -o tank.html -o tank.json";
    sandbox.pnc(build).exits(0);
    let controller = sandbox.read("tank.json");

    sandbox.write("tank.pnc", TANK.replacen("ctrl", "unctrl", 1));
    sandbox.pnc(build).exits(3).says("no controller exists");
    let refusal = sandbox.read("tank.html");
    let steps = &data(&refusal)["verdict"]["refusal"]["lines"][0]["steps"];
    assert_eq!(*steps, json!(vec![json!({"fire": 0, "outcome": 0}); 4]));
    assert_eq!(sandbox.read("tank.json"), controller);

    sandbox.write("tank.pnc", "place;");
    sandbox.pnc(build).exits(1);
    assert_eq!(sandbox.read("tank.html"), refusal);
}
