int scenario(void);

#define SCENARIO(name) if (scenario() == __LINE__)
