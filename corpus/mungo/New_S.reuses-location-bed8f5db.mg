// soundstep/1 calculus=mungo mutant=New_S.reuses-location expect=violation property=fidelity rule=New_S
class A[end] {
}
class main[{main; end}] {
    A p
    void main() { p = new A }
}
