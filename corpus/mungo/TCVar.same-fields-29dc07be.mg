// soundstep/1 calculus=mungo mutant=TCVar.same-fields expect=violation property=heap-safety rule=Call_S premise=WTH.fields
class A[end] {
}
class B[rec X.{a; end b; X}] {
    A p
    void a() { unit }
    void b() { p = new A }
}
class main[{main; end}] {
    B q
    void main() {
        q = new B;
        q.b();
        q.a()
    }
}
