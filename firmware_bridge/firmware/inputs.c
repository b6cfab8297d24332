#include "inputs.h"

#include <avr/interrupt.h>
#include <stddef.h>
#include <util/atomic.h>

#include "outputs.h"

enum { DEADBAND = 2 };              /* counts of the converter */
enum { HUNG_TICKS = 200 };          /* the main loop is 50 ms behind */
enum { SHORTEST = 24, LONGEST = 30, /* ticks in a cycle of the tone: 133-167 Hz */
       SURE_CYCLES = 3 };

static volatile uint16_t ticks, produced;
static volatile uint8_t untaken_ticks;
static volatile bool reporting, streaming, report_due;
static uint16_t sent;
static struct sample events[KEPT_EVENTS], latest;
static uint8_t masks[PORTS], tone_port, tone_bit, channels[MOST_ANALOGUE], channel_count;
static uint16_t readings[MOST_ANALOGUE];

void inputs_start(void)
{
    TCCR2A = _BV(WGM21);
    TCCR2B = _BV(CS21) | _BV(CS20);
    OCR2A = F_CPU / 32 / 1000 / TICKS_PER_MS - 1;
    TIMSK2 = _BV(OCIE2A);
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

/* Several cycles in a row of the right length, so that mains hum and clicks are no tone. */
static inline bool tone_heard(bool high)
{
    static uint8_t age, cycles;
    static bool was_high;
    if (age > LONGEST)
        cycles = 0;
    else
        age++;
    if (high && !was_high) {
        cycles = age < SHORTEST || age > LONGEST ? 0 : cycles + (cycles < SURE_CYCLES);
        age = 0;
    }
    was_high = high;
    return cycles == SURE_CYCLES;
}

/* One conversion a tick, so each of four channels is read 1,000 times a second. */
static inline bool analogue_moved(void)
{
    static uint8_t slot;
    uint16_t reading = readings[slot] = ADC, told = latest.analogue[slot];
    bool moved = slot < channel_count && (reading >= told + DEADBAND || told >= reading + DEADBAND);
    if (++slot >= channel_count)
        slot = 0;
    ADMUX = _BV(REFS0) | channels[slot];
    ADCSRA |= _BV(ADSC);
    return moved;
}

ISR(TIMER2_COMPA_vect)
{
    uint8_t levels[PORTS] = {PIND, PINB, PINC};
    uint16_t now = ++ticks;
    if (untaken_ticks < HUNG_TICKS)
        untaken_ticks++;
    else
        outputs_drop_sends();

    if (tone_bit) {
        bool heard = tone_heard(levels[tone_port] & tone_bit);
        levels[tone_port] = heard ? levels[tone_port] | tone_bit : levels[tone_port] & ~tone_bit;
    }
    if (channel_count && analogue_moved())
        report_due = true;
    bool changed = (report_due || streaming) && now % TICKS_PER_MS == 0;
    for (uint8_t port = 0; port < PORTS; port++) {
        changed |= (levels[port] & masks[port]) != latest.levels[port];
        latest.levels[port] = levels[port] & masks[port];
    }
    if (!changed || !reporting)
        return;
    report_due = false;
    latest.tick = now;
    for (uint8_t slot = 0; slot < MOST_ANALOGUE; slot++)
        latest.analogue[slot] = readings[slot];
    events[produced++ % KEPT_EVENTS] = latest;
}

uint16_t inputs_now(void)
{
    uint16_t now;
    ATOMIC_BLOCK(ATOMIC_FORCEON) now = ticks;
    return now;
}

bool inputs_take_tick(void)
{
    if (!untaken_ticks)
        return false;
    while (untaken_ticks >= HUNG_TICKS)
        continue; /* the send relays have been dropped behind our back: let the watchdog reset us */
    ATOMIC_BLOCK(ATOMIC_FORCEON) untaken_ticks--;
    return true;
}

void inputs_clear(void)
{
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        masks[0] = masks[1] = masks[2] = tone_bit = channel_count = 0;
        reporting = streaming = false;
        produced = sent = 0;
    }
}

enum status inputs_add(uint8_t pin, enum mode mode, bool pulled_up)
{
    if (mode == ANALOGUE && (pin < A0_PIN || channel_count == MOST_ANALOGUE))
        return BAD;
    if (mode == TONE_IN && tone_bit)
        return BAD;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        if (mode == ANALOGUE) {
            channels[channel_count++] = pin - A0_PIN;
        } else {
            pin_input(pin, pulled_up);
            masks[pin_port(pin)] |= pin_bit(pin);
        }
        if (mode == TONE_IN) {
            tone_port = pin_port(pin);
            tone_bit = pin_bit(pin);
        }
    }
    return OK;
}

void inputs_stream(bool on)
{
    reporting = report_due = true;
    streaming = on;
}

uint16_t inputs_next_event(void)
{
    return sent;
}

uint8_t inputs_take_event(uint16_t *number, struct sample *sample)
{
    uint8_t length = 0;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        if ((uint16_t)(produced - sent) > KEPT_EVENTS)
            sent = produced - KEPT_EVENTS; /* the host sees the gap in the numbers */
        if (sent != produced) {
            *sample = events[sent % KEPT_EVENTS];
            *number = sent++;
            length = offsetof(struct sample, analogue) + 2 * channel_count;
        }
    }
    return length;
}

enum status inputs_rewind(uint16_t number)
{
    uint16_t behind;
    ATOMIC_BLOCK(ATOMIC_FORCEON) behind = produced - number;
    if (behind > KEPT_EVENTS)
        return LOST;
    sent = number;
    return OK;
}
