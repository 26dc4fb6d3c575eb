/* A page of the figures and tables that are hardest to lay out. */
#pragma once

void write_gallery(const char *path);
