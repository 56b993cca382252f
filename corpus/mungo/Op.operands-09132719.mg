// soundstep/1 calculus=mungo mutant=Op.operands expect=violation property=progress rule=Op
class main[{main; end}] {
    void main() {
        unit == unit;
        unit
    }
}
