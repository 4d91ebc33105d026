
(* Wires the controller to the pins of an OpenPLC runtime, and scans it every 10 ms. *)
PROGRAM main
VAR
    go AT %IX0.0 : BOOL;
    halt AT %IX0.1 : BOOL;
    low_switch AT %IX0.2 : BOOL;
    high_switch AT %IX0.3 : BOOL;
    reset AT %IX0.4 : BOOL;
    inlet_valve AT %QX0.0 : BOOL;
    outlet_valve AT %QX0.1 : BOOL;
    motor AT %QX0.2 : BOOL;
    fault AT %QX0.3 : BOOL;
END_VAR
VAR
    tank : mixer;
END_VAR
tank(go := go, halt := halt, low_switch := low_switch, high_switch := high_switch, reset := reset);
inlet_valve := tank.inlet_valve;
outlet_valve := tank.outlet_valve;
motor := tank.motor;
fault := tank.fault;
END_PROGRAM

CONFIGURATION Config0
    RESOURCE Res0 ON PLC
        TASK task0(INTERVAL := T#10ms, PRIORITY := 0);
        PROGRAM instance0 WITH task0 : main;
    END_RESOURCE
END_CONFIGURATION
