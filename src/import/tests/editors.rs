//! TAPAAL and PNEditor.

use super::*;

pub const TAPAAL: &str = r#"<pnml xmlns="http://www.informatik.hu-berlin.de/top/pnml/ptNetb">
<shared-place initialMarking="4" invariant="&lt; inf" name="stock"/>
<shared-transition name="pack" player="1" urgent="true"/>
<constant name="BOX" value="2"/>
<net active="true" id="Feeder" type="P/T net">
<place id="stock" initialMarking="4" invariant="&lt; inf" name="stock" positionX="1" positionY="2"/>
<place id="P0" initialMarking="1" invariant="&lt; inf" name="idle"><type><text>dot</text></type>
<hlinitialMarking><structure><numberof><numberconstant value="1"/></numberof></structure></hlinitialMarking></place>
<transition id="T0" name="pack" priority="0"/>
<arc id="A0" inscription="[0,inf)" source="stock" target="T0" type="timed" weight="BOX"><arcpath/></arc>
<arc id="A1" inscription="[0,inf):1" source="P0" target="T0" type="transport" weight="1"/>
<arc id="A2" inscription="[0,inf):1" source="T0" target="P0" type="transport" weight="1"/>
</net>
<net active="true" id="Packer" type="P/T net">
<place id="P0" initialMarking="0" invariant="&lt; inf" name="done"/>
<transition id="T0" name="pack" priority="0"/>
<transition id="T1" name="ship" player="0" priority="0"/>
<arc id="A0" inscription="1" source="T0" target="P0" type="normal" weight="3"/>
<arc id="A1" inscription="[0,inf)" source="P0" target="T1" type="tapnInhibitor" weight="5"/>
</net>
<feature isColored="false" isGame="true" isTimed="true"/>
</pnml>"#;

pub const PNEDITOR: &str = "<?xml version='1.0'?>
<document><id/><label/><subnet><label/>
<place><id>1</id><x>3</x><y>-4</y><label>stock</label><tokens>4</tokens><isStatic>true</isStatic></place>
<subnet><id>2</id><label>box</label>
<transition><id>3</id><label>pack</label></transition>
<place><id>4</id><label/><tokens>0</tokens></place>
<referencePlace><id>5</id><connectedPlaceId>1</connectedPlaceId></referencePlace>
<arc><type>regular</type><sourceId>5</sourceId><destinationId>3</destinationId><multiplicity>2</multiplicity></arc>
<arc><sourceId>3</sourceId><destinationId>4</destinationId></arc>
<arc><type>inhibitor</type><sourceId>4</sourceId><destinationId>3</destinationId><multiplicity>7</multiplicity></arc>
</subnet>
<referenceArc><placeId>1</placeId><subnetId>2</subnetId></referenceArc>
</subnet><roles/></document>";

#[test]
fn tapaal_components_are_joined_by_what_they_share() {
    assert_eq!(
        shown("a.tapn", TAPAAL),
        "stock=4 Feeder.idle=1 Packer.done=0; \
         !pack: stock*2 Feeder.idle*1 -> Feeder.idle*1 Packer.done*3; Packer.ship: !Packer.done*5 ->"
    );
    let (net, messages) = read(
        "a.tapn",
        TAPAAL.replace(r#""true" id="Packer"#, r#""false" id="Packer"#),
    );
    assert_eq!(
        show(&net.unwrap()),
        "stock=4 Feeder.idle=1; !pack: stock*2 Feeder.idle*1 -> Feeder.idle*1"
    );
    assert!(
        messages.contains("component `Packer` is left out"),
        "{messages}"
    );
}

#[test]
fn tapaal_files_for_its_engines() {
    let text = r#"<pnml><net id="n"><place id="p" initialMarking="2" positionX="1" positionY="2"/>
        <place id="q" initialMarking="0"/><transition id="t"/>
        <inputArc source="p" target="t"><inscription><value>2</value></inscription></inputArc>
        <outputArc source="t" target="q" inscription="1" weight="2"/>
        <inhibitorArc source="q" target="t" inscription="[0, inf)" weight="9"/>
        <transportArc source="p" transition="t" target="q" inscription="[0,inf)"/></net></pnml>"#;
    assert_eq!(shown("a.xml", text), "p=2 q=0; t: p*3 !q*9 -> q*3");
    assert_eq!(
        read("a.xml", text).0.unwrap().places[0].node.position,
        Some((1.0, 2.0))
    );
}

#[test]
fn tapaal_refuses_time_and_colours() {
    let with = |old, new| TAPAAL.replacen(old, new, 1);
    refused(
        "a.tapn",
        &[
            (
                with("[0,inf)", "[2,5]"),
                "10:14: error[E0304]: this is a timed-arc net",
            ),
            (with("[0,inf):1", "(0,inf):1"), "timed-arc"),
            (with("&lt; inf", "&lt;= 6"), "timed-arc"),
            (with("isColored=\"false", "isColored=\"true"), "coloured"),
            (with("isGame", "isStochastic"), "stochastic"),
            (with(">dot<", ">Voters<"), "coloured"),
            (with("value=\"1", "value=\"2"), "coloured"),
            (with("\"0\" priority=\"0", "\"0\" priority=\"2"), "priority"),
            (with("weight=\"BOX", "weight=\"CRATE"), "E0307"),
            (with("target=\"T0", "target=\"T1"), "unknown target `T1`"),
        ],
    );
}

#[test]
fn pneditor_subnets_are_flattened() {
    assert_eq!(
        shown("a.pflow", PNEDITOR),
        "stock=4 p4=0; box.pack: stock*2 !p4*7 -> p4*1"
    );
    let with = |old, new| PNEDITOR.replacen(old, new, 1);
    refused(
        "a.pflow",
        &[
            (with("regular", "reset"), "8:6: error[E0308]"),
            (with("connectedPlaceId>1", "connectedPlaceId>5"), "E0306"),
            (
                with("destinationId>3", "destinationId>4"),
                "joins two places",
            ),
            (with("<id>4", "<id>3"), "two nodes have the id `3`"),
            (with("<tokens>4", "<tokens>many"), "E0307"),
            ("<document/>".to_owned(), "E0303"),
        ],
    );
    let messages = read("a.pflow", with("<x>3</x>", "<capacity>3</capacity>")).1;
    assert!(
        messages.contains("`<capacity>` of this place is left out"),
        "{messages}"
    );
}
