<script setup lang="ts">
import { ref, watchEffect } from 'vue';

const { draw } = defineProps<{ draw: () => Element }>();
const holder = ref<HTMLElement>();
watchEffect(() => holder.value?.replaceChildren(draw()));
</script>

<template>
  <div ref="holder" class="picture" />
</template>
