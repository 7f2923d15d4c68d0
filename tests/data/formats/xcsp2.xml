<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <presentation name="petit problème" format="XCSP 2.1">Un modèle</presentation>
  <domains nbDomains="1">
    <domain name="D" nbValues="3">1..3</domain>
  </domains>
  <variables nbVariables="3">
    <variable name="A" domain="D"/>
    <variable name="b" domain="D"/>
    <variable name="C" domain="D"/>
  </variables>
  <relations nbRelations="1">
    <relation name="R" arity="2" nbTuples="2" semantics="conflicts">1 2|3 1</relation>
  </relations>
  <predicates nbPredicates="1">
    <predicate name="P">
      <parameters>int X int Y int K</parameters>
      <expression><functional>le(X,add(Y,K))</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="3">
    <constraint name="C0" arity="2" scope="A b" reference="R"/>
    <constraint name="C1" arity="2" scope="b C" reference="P">
      <parameters>b C 1</parameters>
    </constraint>
    <constraint name="C2" arity="3" scope="A b C" reference="global:allDifferent"/>
  </constraints>
</instance>
