<script setup lang="ts">
import { ref } from 'vue';

const { steps } = defineProps<{ steps: readonly string[] }>();
const step = ref(0);
</script>

<template>
  <section aria-label="Steps">
    <h2>The working: step {{ step + 1 }} of {{ steps.length }}</h2>
    <div class="stack">
      <div class="controls">
        <button type="button" @click="step = Math.max(0, step - 1)">Previous</button>
        <button type="button" @click="step = Math.min(steps.length - 1, step + 1)">Next</button>
        <input v-model.number="step" type="range" min="0" :max="steps.length - 1" aria-label="Step" style="flex: 1" />
      </div>
      <pre :class="{ wrapped: /^\d/.test(steps[step]) }" tabindex="0" aria-live="polite">{{ steps[step] }}</pre>
    </div>
  </section>
</template>
