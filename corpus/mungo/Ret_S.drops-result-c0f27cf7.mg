// soundstep/1 calculus=mungo mutant=Ret_S.drops-result expect=violation property=heap-safety rule=Ret_S premise=WTC.value
class A[{a; end}] {
    int a() { 0 }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a();
        unit
    }
}
