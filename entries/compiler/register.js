require('@concrt/compiler/register');
