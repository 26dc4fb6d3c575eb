/* Fails unless it rounds to nearest and keeps subnormal numbers, as every program starts out. */
int main(void) {
    volatile double one = 1, three = 3, tiny = 1e-310;
    volatile double first = one / three, third = one / three, sum = tiny + tiny;
    return first != third || third != 0x1.5555555555555p-2 || sum / tiny != 2;
}
