#include "frame.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

/* CRC-16/CCITT-FALSE. Over a body and its own CRC, high byte first, it comes to 0. */
static uint16_t crc_of(const uint8_t *bytes, uint8_t length)
{
    uint16_t crc = 0xFFFF;
    while (length--) {
        uint8_t x = (uint8_t)(crc >> 8) ^ *bytes++;
        x ^= x >> 4;
        crc = (uint16_t)(crc << 8 ^ (uint16_t)x << 12 ^ (uint16_t)x << 5 ^ x);
    }
    return crc;
}

uint8_t frame_feed(struct decoder *d, uint8_t byte)
{
    if (byte == END) {
        uint8_t length = d->length;
        bool whole = !d->spoiled && !d->escaped && length > 2;
        d->length = d->escaped = d->spoiled = 0;
        return whole && crc_of(d->body, length) == 0 ? length - 2 : 0;
    }
    if (d->escaped) {
        d->spoiled |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
        d->escaped = false;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        d->escaped = true;
        return 0;
    }
    if (d->length < sizeof d->body)
        d->body[d->length++] = byte;
    else
        d->spoiled = true;
    return 0;
}

static void put_escaped(uint8_t byte, void (*put)(uint8_t))
{
    if (byte == END || byte == ESCAPE) {
        put(ESCAPE);
        byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
    }
    put(byte);
}

void frame_send(const uint8_t *body, uint8_t length, void (*put)(uint8_t))
{
    put(END); /* ends any garbage that went before */
    for (uint8_t i = 0; i < length; i++)
        put_escaped(body[i], put);
    uint16_t crc = crc_of(body, length);
    put_escaped((uint8_t)(crc >> 8), put);
    put_escaped((uint8_t)crc, put);
    put(END);
}
