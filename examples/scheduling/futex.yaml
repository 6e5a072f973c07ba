# One thread sleeps on a word until another changes it, in the container's own futex table.
process:
  script: |
    mmap(NULL, 4096, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $word
    clone(CLONE_VM|CLONE_SIGHAND|CLONE_THREAD, $word + 4096) = $thread
    [pid $thread] futex($word, FUTEX_WAIT_PRIVATE, 0, NULL) = 0
    !store $word 1
    futex($word, FUTEX_WAKE_PRIVATE, 1) = 1
    futex($word, FUTEX_WAIT_PRIVATE, 0, NULL) = -1 EAGAIN
    futex($word, FUTEX_WAIT_PRIVATE, 1, {tv_sec=1, tv_nsec=0}) = -1 ETIMEDOUT
vki:
  version: 1
  isolate: [futex]
