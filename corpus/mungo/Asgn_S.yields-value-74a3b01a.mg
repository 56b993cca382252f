// soundstep/1 calculus=mungo mutant=Asgn_S.yields-value expect=violation property=heap-safety rule=Asgn_S premise=WTC.value
class A[end] {
}
class main[{main; end}] {
    A p
    void main() { p = new A }
}
