/* A Vulkan driver that is Mesa's software one until it fails as real ones do.
 *
 * FAULT="KIND FIRST TIMES" fails the FIRSTth call of one kind on each of the first TIMES devices that make so many:
 *   wait, submit  the device is lost, and stays so
 *   memory        an allocation is refused, and so are all after it
 *   skip          a submission is counted as finished, but none of it runs
 *   compile       a compute shader is refused
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4, UNKNOWN = -13 };

typedef void *(*Lookup)(void *, const char *);

/* VkSubmitInfo. */
typedef struct {
    int32_t type;
    const void *next;
    uint32_t waits;
    const void *wait_list, *stages;
    uint32_t buffers;
    const void *buffer_list;
    uint32_t signals;
    const void *signal_list;
} Submission;

typedef struct {
    void *handle, *queue;
    int calls, is_lost, is_full;
} Device;

static Device devices[256];
static int device_count, faults;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static Lookup real_lookup;
static void (*real_get_queue)(void *, uint32_t, uint32_t, void **);
static int (*real_wait)(void *, const void *, uint64_t);
static int (*real_submit)(void *, uint32_t, const Submission *, uint64_t);
static int (*real_allocate)(void *, const void *, const void *, void *);
static int (*real_compile)(void *, uint64_t, uint32_t, const void *, const void *, void *);

/* A handle can be used again after its device is destroyed, so the newest is meant. */
static Device *find(void *handle) {
    int index = device_count - 1;
    while (index > 0 && devices[index].handle != handle && devices[index].queue != handle) index--;
    return &devices[index];
}

static int fails(void *handle, const char *kind) {
    char wanted[16];
    int first, times;
    if (sscanf(getenv("FAULT"), "%15s %d %d", wanted, &first, &times) != 3 || strcmp(kind, wanted)) return 0;
    pthread_mutex_lock(&lock);
    int is_due = ++find(handle)->calls == first && faults++ < times;
    pthread_mutex_unlock(&lock);
    return is_due;
}

static void get_queue(void *device, uint32_t family, uint32_t index, void **queue) {
    real_get_queue(device, family, index, queue);
    pthread_mutex_lock(&lock);
    if (device_count < 256) devices[device_count++] = (Device){device, *queue, 0, 0};
    pthread_mutex_unlock(&lock);
}

static int await(void *device, const void *info, uint64_t timeout) {
    int result = real_wait(device, info, timeout);
    return (find(device)->is_lost |= fails(device, "wait")) ? DEVICE_LOST : result;
}

static int submit(void *queue, uint32_t count, const Submission *given, uint64_t fence) {
    if (find(queue)->is_lost |= fails(queue, "submit")) return DEVICE_LOST;
    if (count != 1 || !fails(queue, "skip")) return real_submit(queue, count, given, fence);
    Submission emptied = *given;
    emptied.buffers = 0;
    return real_submit(queue, 1, &emptied, fence);
}

static int allocate(void *device, const void *info, const void *allocator, void *memory) {
    if (find(device)->is_full |= fails(device, "memory")) return OUT_OF_DEVICE_MEMORY;
    return real_allocate(device, info, allocator, memory);
}

static int compile(void *device, uint64_t cache, uint32_t count, const void *info, const void *allocator, void *made) {
    if (!fails(device, "compile")) return real_compile(device, cache, count, info, allocator, made);
    memset(made, 0, 8 * count);
    return UNKNOWN;
}

static void *device_lookup(void *device, const char *name);

static void *intercept(const char *name, void *real) {
    const struct {
        const char *name;
        void *slot, *ours;
    } hooks[] = {
        {"vkGetDeviceProcAddr", &real_lookup, device_lookup}, {"vkGetDeviceQueue", &real_get_queue, get_queue},
        {"vkWaitSemaphores", &real_wait, await},              {"vkQueueSubmit", &real_submit, submit},
        {"vkAllocateMemory", &real_allocate, allocate},       {"vkCreateComputePipelines", &real_compile, compile},
    };
    for (size_t index = 0; real && index < sizeof hooks / sizeof *hooks; index++) {
        if (!strcmp(name, hooks[index].name)) {
            memcpy(hooks[index].slot, &real, sizeof real);
            return hooks[index].ours;
        }
    }
    return real;
}

static void *device_lookup(void *device, const char *name) { return intercept(name, real_lookup(device, name)); }

static void *from_mesa(const char *name) { return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name); }

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return intercept(name, ((Lookup)from_mesa(__func__))(instance, name));
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))from_mesa(__func__))(version);
}
