/* Feeds standard input to the firmware's decoder, and writes each body back as a frame. */
#include <stdio.h>

#include "frame.h"

static void put(uint8_t byte)
{
    putchar(byte);
}

int main(void)
{
    static struct decoder decoder;
    for (int byte; (byte = getchar()) != EOF;) {
        uint8_t length = frame_feed(&decoder, (uint8_t)byte);
        if (length)
            frame_send(decoder.body, length, put);
    }
    return 0;
}
