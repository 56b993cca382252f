// soundstep/1 calculus=mungo erratum=T3 expect=violation property=heap-safety rule=Call_S premise=WTH.usage
class A[rec X.{a; X a; end}] {
    void a() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a()
    }
}
