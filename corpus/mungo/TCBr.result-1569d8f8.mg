// soundstep/1 calculus=mungo mutant=TCBr.result expect=violation property=preservation rule=Call_S premise=WTC.value
class A[{a; end}] {
    bool a() { 0 - 0 }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a();
        unit
    }
}
