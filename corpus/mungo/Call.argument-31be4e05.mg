// soundstep/1 calculus=mungo mutant=Call.argument expect=violation property=heap-safety rule=Call_S premise=WTP.types
class A[{a; end}] {
    void a(void x, int y) { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a()
    }
}
