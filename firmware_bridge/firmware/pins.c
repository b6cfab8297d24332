#include "pins.h"

#include <avr/io.h>
#include <util/atomic.h>

/* Each port is three registers in a row. */
enum { LEVEL, DIRECTION, DRIVE };

static volatile uint8_t *registers(uint8_t pin)
{
    return pin < 8 ? &PIND : pin < 14 ? &PINB : &PINC;
}

static void set_bits(volatile uint8_t *reg, uint8_t bits, bool on)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { /* the tick may drop a send relay on the same port */
        *reg = on ? *reg | bits : *reg & ~bits;
    }
}

uint8_t pin_port(uint8_t pin)
{
    return pin < 8 ? 0 : pin < 14 ? 1 : 2;
}

uint8_t pin_bit(uint8_t pin)
{
    return 1 << (pin < 14 ? pin & 7 : pin - 14);
}

/* Timers 0 and 1. Timer 2, which has the other two PWM pins, is the tick. */
bool pin_has_pwm(uint8_t pin)
{
    return pin == 5 || pin == 6 || pin == 9 || pin == 10;
}

void pins_release_all(void)
{
    DDRD = DDRB = DDRC = 0;
    PORTD = PORTB = PORTC = 0;
    TCCR0A = _BV(WGM01) | _BV(WGM00); /* 8-bit fast PWM at 977 Hz, on no pin yet */
    TCCR0B = _BV(CS01) | _BV(CS00);
    TCCR1A = _BV(WGM10);
    TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);
}

void pin_input(uint8_t pin, bool pulled_up)
{
    pin_write(pin, pulled_up);
}

void pin_output(uint8_t pin, bool high)
{
    pin_write(pin, high);
    set_bits(registers(pin) + DIRECTION, pin_bit(pin), true);
}

void pin_write(uint8_t pin, bool high)
{
    set_bits(registers(pin) + DRIVE, pin_bit(pin), high);
}

/* The timer cannot give 0 or 100 %, so those are plain levels. */
void pin_pwm(uint8_t pin, uint8_t duty)
{
    bool timed = duty != 0 && duty != 255;
    pin_write(pin, duty == 255);
    switch (pin) {
    case 5: OCR0B = duty; set_bits(&TCCR0A, _BV(COM0B1), timed); break;
    case 6: OCR0A = duty; set_bits(&TCCR0A, _BV(COM0A1), timed); break;
    case 9: OCR1A = duty; set_bits(&TCCR1A, _BV(COM1A1), timed); break;
    default: OCR1B = duty; set_bits(&TCCR1A, _BV(COM1B1), timed);
    }
}

bool pin_read(uint8_t pin)
{
    return registers(pin)[LEVEL] & pin_bit(pin);
}
